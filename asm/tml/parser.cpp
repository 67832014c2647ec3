#include "asm/tml/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/foreign_comment.hpp"
#include "asm/object_builder.hpp"
#include "asm/tml/encoder.hpp"
#include "asm/tml/grammar.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

// Cuts a TML source, and the files that it includes, into statements and their operands. What a name means is
// left to the encoder.

namespace asmkit::tml {
namespace {

/// One reading of one file.
struct Reading {
  OriginId origin;
  std::string_view all;
  std::string_view rest = all;
  /// The axis of the `[5]{` that is open.
  Token block{};
  bool passed_end = false;

  [[nodiscard]] Token token(std::string_view part) const {
    return {part, {origin, static_cast<std::uint32_t>(part.data() - all.data())}};
  }
  [[nodiscard]] Location here() const { return token(rest).at; }
  Token take(std::size_t octets) {
    const Token taken = token(rest.substr(0, octets));
    rest.remove_prefix(taken.text.size());
    return taken;
  }
  template <typename Rule>
  Token take() {
    return take(lexical::prefix<Rule>(rest).size());
  }
};

struct StatementReader {
  const Reading& reading;
  Statement statement{};
  /// It stands before its operand.
  Token axis{};

  Operand& last() { return statement.operands.back(); }
  Operand& add(std::string_view text) {
    statement.operands.push_back({reading.token(text)});
    last().axis = std::exchange(axis, {});
    return last();
  }
  void head(Statement::Kind kind, std::string_view word) {
    statement.kind = kind;
    statement.word = reading.token(word);
  }

  void take(grammar::Number /*rule*/, std::string_view text) { add(text); }
  void take(grammar::Name /*rule*/, std::string_view text) { add(text).is_name = true; }
  void take(grammar::OpensBits /*rule*/, std::string_view text) { add(text); }
  void take(grammar::Bits /*rule*/, std::string_view text) { last().text = text; }
  void take(grammar::Bit /*rule*/, std::string_view text) { last().bits.push_back(reading.token(text)); }
  void take(grammar::AxisName /*rule*/, std::string_view text) { axis = reading.token(text); }
  void take(grammar::Negated /*rule*/, std::string_view /*text*/) { last().negated = true; }
  void take(grammar::HalfName /*rule*/, std::string_view text) { last().half = to_lower(text[0]); }
  void take(grammar::Increment /*rule*/, std::string_view /*text*/) { last().increments = true; }
  void take(grammar::PointerEnd /*rule*/, std::string_view /*text*/) { last().is_pointer = true; }
  void take(grammar::Space /*rule*/, std::string_view text) { last().space = reading.token(text); }
  void take(grammar::Place /*rule*/, std::string_view text) { last().address = reading.token(text); }
  void take(grammar::Shift /*rule*/, std::string_view text) { statement.shift = text; }
  void take(grammar::Extern /*rule*/, std::string_view /*text*/) { statement.is_extern = true; }
  void take(grammar::TypeName /*rule*/, std::string_view text) { head(Statement::Kind::Declaration, text); }
  void take(grammar::Operator /*rule*/, std::string_view text) { head(Statement::Kind::Assignment, text); }
  void take(grammar::CommandName /*rule*/, std::string_view text) { head(Statement::Kind::Command, text); }
};

std::string missing_semicolon_hint(std::string_view parsed, std::string_view found) {
  if (found.starts_with('#') && to_lower(parsed).ends_with("in"))
    return "'d = IN#i' is for older drives; newer ones have 'd = IN(i)'";
  if (found.starts_with('#'))
    return lexical::prefix<grammar::IncludeKeyword>(found).empty() ? comment_hint("//") : "";
  return found.find_first_of("+-*/&|") == 0
             ? "there are no expressions; a statement does one thing, as 'a += b;' does"
             : "";
}

class Parser {
 public:
  Parser(const AssembleJob& job, LostNames& lost) : job_(job), lost_(lost) {}

  ParsedSource parse(OriginId origin) {
    read_file(origin);
    return std::move(parsed_);
  }

 private:
  void read_file(OriginId origin) {
    const SourceFile& file = job_.sources.file(job_.sources.origin(origin).file);
    open_files_.push_back(job_.loader.identify(file.name()));
    Reading reading{origin, file.text()};
    for (reading.take<lexical::CSpacing>(); !reading.rest.empty() && !job_.diagnostics.full();
         reading.take<lexical::CSpacing>())
      read_next(reading);
    if (!reading.block.empty())
      job_.diagnostics.error(ErrorCode::Unbalanced, reading.block.range(), "no '}' ends what is sent here");
    open_files_.pop_back();
  }

  void read_next(Reading& reading) {
    if (const Token label = reading.take<grammar::Label>(); !label.empty()) {
      add({Statement::Kind::Label, label, reading.token(lexical::prefix<grammar::Word>(label.text))},
          reading);
    } else if (const Token keyword = reading.take<grammar::IncludeKeyword>(); !keyword.empty()) {
      read_include(reading, keyword);
    } else if (const Token start = reading.take<grammar::BlockStart>(); !start.empty()) {
      open_block(reading, start);
    } else if (reading.rest.starts_with('}') && !reading.block.empty()) {
      reading.take(1);
      reading.block = {};
    } else if (reading.rest.starts_with(';')) {
      reading.take(1);
    } else if (reading.rest.starts_with("/*")) {
      job_.diagnostics.error(ErrorCode::Unbalanced, {reading.here(), 2}, "this comment has no end");
      lost_.add_words_of(to_lower(reading.take(reading.rest.size()).text));
    } else {
      read_statement(reading);
    }
  }

  void add(Statement statement, Reading& reading) {
    if (open_files_.size() > 1) spend(statement.whole.range(), 0);
    statement.sent_to = reading.block;
    if (reading.block.empty() && to_lower(statement.whole.text) == "end") reading.passed_end = true;
    parsed_.statements.push_back(std::move(statement));
  }

  void open_block(Reading& reading, const Token& start) {
    if (!reading.block.empty())
      job_.diagnostics.error(ErrorCode::Misplaced, start.range(), "what is sent cannot name another axis");
    StatementReader reader{reading};
    lexical::parse<grammar::BlockStart>(start.text, reader);
    reading.block = reader.axis;
  }

  void read_statement(Reading& reading) {
    StatementReader reader{reading};
    const std::string_view start = reading.rest;
    const auto after = lexical::parse<grammar::Whole>(start, reader);
    if (!after) return skip_nonsense(reading);
    const Token parsed = reading.take(trim(start.substr(0, start.size() - after->size())).size());
    if (after->starts_with(';') || (after->starts_with('}') && !reading.block.empty())) {
      reader.statement.whole = parsed;
      return add(std::move(reader.statement), reading);
    }
    lost_.add_words_of(to_lower(parsed.text));
    if (const std::string hint = semicolon_hint(job_.sources, parsed.at); !hint.empty()) {
      job_.diagnostics.error(ErrorCode::Syntax, parsed.at, "expected ';' after this statement").hint(hint);
    } else if (after->starts_with("/*")) {
      return;  // the comment has no end, which is reported next
    } else {
      job_.diagnostics.error(ErrorCode::Syntax, reading.here(), "expected ';'")
          .hint(missing_semicolon_hint(parsed.text, *after));
    }
    skip_rest(reading);
  }

  void skip_nonsense(Reading& reading) {
    const auto comment = foreign_comment_at(reading.rest);
    if (comment && comment->mark != "(" && !comment->doubtful) {
      job_.diagnostics.report(comment->failure(reading.here(), "//"));
      if (comment->unclosed) lost_.add_words_of(to_lower(reading.rest));
      reading.take(comment->text.size());
      return;
    }
    if (reading.rest[0] == '\0') {
      job_.diagnostics.error(ErrorCode::Encoding, {reading.here(), 1}, "a source cannot hold a NUL octet");
    } else {
      job_.diagnostics.error(ErrorCode::Syntax, reading.here(), "this is no statement that we know")
          .hint(semicolon_hint(job_.sources, reading.here()));
    }
    skip_rest(reading);
  }

  void skip_rest(Reading& reading) {
    if (reading.rest.starts_with('\n')) return;
    const Token skipped = reading.take<grammar::RestOfStatement>();
    if (skipped.text.find('}') != std::string_view::npos) reading.block = {};
    lost_.add_words_of(to_lower(skipped.text));
  }

  void read_include(Reading& reading, const Token& keyword) {
    if (reading.passed_end && open_files_.size() == 1) parsed_.includes_after_end = true;
    const Token name = reading.take<grammar::FileName>();
    try {
      if (name.empty()) {
        reading.take(reading.rest.find('\n'));
        throw Failure(ErrorCode::Syntax, keyword.at, "'#include' takes a file's name in double quotes");
      }
      if (!reading.block.empty()) keyword.fail(ErrorCode::Misplaced, "a file cannot be sent to an axis");
      const FileId file = load(name);
      spend(name.range(), job_.sources.file(file).text().size());
      read_file(job_.sources.add_origin({file, OriginKind::Include, keyword.at, 0}));
    } catch (const Failure& failure) {
      lost_.add_everything();
      job_.diagnostics.report(failure);
    }
  }

  FileId load(const Token& quoted) {
    const std::string name(quoted.text.substr(1, quoted.text.size() - 2));
    const std::string path = job_.loader.find_in_any_case(name, quoted.at, job_.file);
    const std::optional<FileIdentity> identity = job_.loader.identify(path);
    if (!identity) lost_.add_everything();  // under -MG, a missing file reads as empty
    if (identity && std::ranges::count(open_files_, identity) > 0)
      quoted.fail(ErrorCode::Cycle, fmt::format("include cycle: {} includes itself", quote_path(path)));
    if (open_files_.size() > limits::nesting)
      abandon(quoted.range(), fmt::format("includes nest more than {} deep", limits::nesting));
    return job_.loader.load_text(path, quoted.at);
  }

  /// Counts an include or an included statement, as a few files can include one another very often.
  void spend(SourceRange at, std::size_t octets) {
    constexpr std::size_t most_included = limits::expansions / 4;
    included_octets_ += octets;
    if (++included_ > most_included)
      abandon(at, fmt::format("there are more than {} includes and included statements", most_included));
    if (included_octets_ > limits::expanded_octets)
      abandon(at, fmt::format("the includes give more than {} octets of text", limits::expanded_octets));
  }

  [[noreturn]] void abandon(SourceRange at, std::string message) {
    job_.diagnostics.error(ErrorCode::Limit, at, std::move(message));
    throw Abandoned{};
  }

  const AssembleJob& job_;
  LostNames& lost_;
  ParsedSource parsed_;
  std::vector<std::optional<FileIdentity>> open_files_;
  std::size_t included_ = 0;
  std::size_t included_octets_ = 0;
};

}  // namespace

Type declared_type(const Statement& declaration) {
  return static_cast<Type>(std::ranges::find(type_names, to_lower(declaration.word.text)) -
                           type_names.begin());
}

std::string semicolon_hint(const Sources& sources, Location at) {
  const std::string_view line = trim(sources.file(at).line_text(sources.line(at)));
  return line.starts_with(';') ? "';' ends a statement; " + comment_hint("//") : "";
}

ParsedSource parse(const AssembleJob& job, OriginId origin, LostNames& lost) {
  return Parser(job, lost).parse(origin);
}

bool recognises(std::string_view path, std::string_view /*content*/) {
  const std::string extension = to_lower(extension_of(path));
  return extension == ".tml" || extension == ".mpl" || extension == ".sw";
}

}  // namespace asmkit::tml
