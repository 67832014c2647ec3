#include "asm/chip32/statements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "asm/chip32/encoder.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/foreign_comment.hpp"
#include "asm/object_builder.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

// The first step of assembling Chip32: cut the source into statements, put each included file in its place,
// and pair each `{` with its `}`. No statement is parsed yet, as its text can change each time it is run.

namespace asmkit::chip32 {
namespace {

bool is_tidy(std::string_view text) {
  char previous = '\0';
  for (const char c : text) {
    if (c < ' ' || c > '~' || (c == ' ' && previous == ' ')) return false;
    previous = c;
  }
  return true;
}

std::string tidied(std::string_view text) {
  std::string tidy;
  tidy.reserve(text.size());
  while (!text.empty()) {
    if (const std::string_view word = lexical::prefix<grammar::PlainWord>(text); !word.empty()) {
      tidy += word;
      text.remove_prefix(word.size());
      continue;
    }
    const std::string_view quoted = lexical::prefix<grammar::Quoted>(text);
    const std::size_t blanks = lexical::prefix<lexical::Blanks>(text).size();
    tidy += blanks > 0 ? " " : (quoted.empty() ? text.substr(0, 1) : quoted);
    text.remove_prefix(std::max({blanks, quoted.size(), std::size_t{1}}));
  }
  std::ranges::replace(tidy, '\t', ' ');
  return tidy;
}

struct Heading {
  std::string_view keywords;
  Role role;
};
constexpr auto headings = std::to_array<Heading>({{"if ", Role::If},
                                                  {"} else if ", Role::ElseIf},
                                                  {"while ", Role::While},
                                                  {"macro ", Role::Macro},
                                                  {"inline ", Role::Macro},
                                                  {"namespace ", Role::Namespace},
                                                  {"function ", Role::Function}});
constexpr std::string_view heading_end = " {";

Role role_of(std::string_view text) {
  if (text == "}") return Role::End;
  if (!text.ends_with('{')) return Role::Plain;
  if (text == "} else {") return Role::Else;
  const bool has_level = take_level(text) != Level::Active;
  for (const auto& [keywords, role] : headings) {
    if (text.starts_with(keywords) && text.ends_with(heading_end) &&
        text.size() > keywords.size() + heading_end.size())
      return has_level && role != Role::Macro ? Role::Refused : role;
  }
  const bool after_label = text.ends_with(": {") && !text.starts_with('}') && !text.starts_with('#');
  return !has_level && (text == "{" || text == "+ {" || text == "- {" || after_label) ? Role::Group
                                                                                      : Role::Refused;
}

Failure refused_block(std::string_view text, Location at) {
  if (text.starts_with('#')) return ForeignComment{"#", text}.failure(at, "//");
  const std::string_view word = lexical::prefix<grammar::Name>(trim(text.substr(text[0] == '}' ? 1 : 0)));
  const bool known = std::ranges::count(words_of("if else while macro inline namespace function"), word) > 0;
  return {known ? ErrorCode::Syntax : ErrorCode::Unsupported, at,
          known ? fmt::format("{} needs a space on each side, and its '{{' one before it", quote(word))
                : "this kind of block is not supported",
          "there are 'if e {', '} else if e {', '} else {', 'while e {', 'macro m() {', 'inline m() {', "
          "'namespace n {', 'function f {', 'label: {' and '{'"};
}

class StatementReader {
 public:
  StatementReader(const AssembleJob& job, Program& program)
      : job_(job), program_(program), statements_(program.statements) {}

  void read_all() {
    statements_.reserve(std::min(job_.sources.file(job_.file).text().size() / 8, limits::expansions));
    read({job_.file, OriginKind::File, {}, 0});
    for (const std::string& path : job_.options.appended_sources)
      read({job_.loader.load_text(path, {}), OriginKind::File, {}, 0});
    for (const std::uint32_t index : open_) flatten_unclosed(statements_[index]);
  }

 private:
  void report(const Failure& failure) {
    job_.diagnostics.report(failure);
    if (job_.diagnostics.full()) throw Abandoned{};
  }

  /// There is no telling where the block should end, so its statements are run as if it were not there.
  void flatten_unclosed(Statement& heading) {
    if (heading.role != Role::Refused)
      report(Failure(ErrorCode::Unbalanced, heading.location, "this block has no closing '}'"));
    if (heading.role == Role::Macro) program_.has_unclosed_macro = true;
    if (heading.role == Role::Macro || heading.role == Role::Refused || heading.role == Role::Function ||
        heading.role == Role::Group)
      program_.lost.add_words_of(heading.text);
    if (heading.role == Role::Namespace) program_.lost.add_words_of(heading_of(heading.text, heading.role));
    heading.text = {};
    heading.role = Role::End;  // an `if` before it may have it as its partner
  }

  /// To bass a CR within a line is a space.
  std::string_view as_bass_reads(const SourceFile& file) {
    if (file.stray_returns().empty()) return file.text();
    std::string text(file.text());
    for (const std::uint32_t at : file.stray_returns()) text[at] = ' ';
    return job_.sources.keep(std::move(text));
  }

  void read(const Origin& origin) {
    const OriginId id = job_.sources.add_origin(origin);
    const std::string_view all = as_bass_reads(job_.sources.file(origin.file));
    const auto place = [&](std::string_view part) {
      return Location{id, static_cast<std::uint32_t>(part.data() - all.data())};
    };
    const auto identity = job_.loader.identify(job_.sources.file(origin.file).name());
    if (identity && std::ranges::count(files_, identity) > 0)
      return report(Failure(ErrorCode::Cycle, origin.parent, "include cycle: this file includes itself"));
    if (files_.size() > limits::nesting || (octets_ += std::max(all.size(), std::size_t{64})) >
                                               limits::source_octets + limits::expanded_octets) {
      throw Failure(ErrorCode::Limit, origin.parent,
                    "includes are nested too deep, or add up to too much text");
    }
    if (const std::size_t nul = all.find('\0'); nul != std::string_view::npos) {
      program_.lost.add_everything();
      return report(Failure(ErrorCode::Encoding, SourceRange(place(all.substr(nul)), 1),
                            "a source cannot hold a NUL octet"));
    }
    files_.push_back(identity);
    const std::size_t last_comment_end =
        all.find("/*") == std::string_view::npos ? std::string_view::npos : all.rfind("*/");
    for (std::string_view rest = all; !(rest = add_plain(rest, place(rest))).empty();) {
      std::string_view raw = lexical::prefix<grammar::RawStatement>(rest);
      std::size_t length = raw.size();
      if (last_comment_end != std::string_view::npos) {
        // A C comment stays in its statement as just `/*`, which fails if it is run.
        const std::size_t mark = find_trailing_comment(raw);
        if (mark != std::string_view::npos && place(raw).offset + mark + 2 <= last_comment_end) {
          length = rest.find("*/", mark + 2) + 2;
          raw = raw.substr(0, mark + 2);
        }
      }
      rest.remove_prefix(length);
      const std::string_view text = trim(raw);
      add(is_tidy(text) ? text : job_.sources.keep_copy(trim(tidied(text))), place(raw));
    }
    files_.pop_back();
  }

  /// Adds the plain statements that `text`, which stands at `start`, begins with. Returns the text from the
  /// next statement on.
  [[gnu::flatten, gnu::noinline]] std::string_view add_plain(std::string_view text, Location start) {
    struct {
      std::vector<Statement>& statements;
      const char* first;
      Location start;

      void take(grammar::PlainStatement /*rule*/, std::string_view plain) {
        Statement& statement = statements.emplace_back();
        statement.text = plain;
        statement.location = {start.origin, start.offset + static_cast<std::uint32_t>(plain.data() - first)};
      }
    } adder{statements_, text.data(), start};
    return lexical::parse<grammar::PlainStatements>(text, adder).value_or(text);
  }

  void include(const std::string& name, Location at) {
    std::optional<FileId> file;
    try {
      const std::string path = job_.loader.find(name, at);
      if (!job_.loader.identify(path))
        program_.lost.add_everything();  // under -MG, a missing file reads as empty
      file = job_.loader.load_text(path, at);
    } catch (const Failure& failure) {
      program_.lost.add_everything();
      report(failure);
    }
    if (file) read({*file, OriginKind::Include, at, 0});
  }

  void add(std::string_view text, Location at) {
    constexpr std::string_view keyword = "include \"";
    if (text.starts_with(keyword) && text.ends_with('"') && text.size() > keyword.size())
      return include(std::string(text.substr(keyword.size(), text.size() - keyword.size() - 1)), at);
    Role role = role_of(text);
    if (role == Role::Refused) report(refused_block(text, at));
    if (role == Role::Refused && text.starts_with('#')) return;
    if (role != Role::Plain && text.starts_with('}')) {
      const Role opener = open_.empty() ? Role::Plain : statements_[open_.back()].role;
      const bool may_continue = opener == Role::If || opener == Role::ElseIf || opener == Role::Refused;
      if (open_.empty() && role != Role::Refused) {
        report(Failure(ErrorCode::Unbalanced, at, "this '}' closes no block"));
      } else if (role != Role::End && role != Role::Refused && !may_continue) {
        report(Failure(ErrorCode::Misplaced, at, "this 'else' follows no 'if'"));
      }
      if (open_.empty() && role == Role::End) return;
      if (role != Role::End && !may_continue) role = Role::Refused;
      if (!open_.empty()) close_block(role == Role::End || may_continue, at);
    }
    if (role != Role::Plain && role != Role::End)
      open_.push_back(static_cast<std::uint32_t>(statements_.size()));
    statements_.push_back({text, at, 0, role, text.find('{') != std::string_view::npos});
  }

  /// Its partner is the statement that is added next, if that may follow it, and otherwise a made-up `}`.
  void close_block(bool next_may_follow, Location at) {
    statements_[open_.back()].partner = static_cast<std::uint32_t>(statements_.size());
    open_.pop_back();
    if (!next_may_follow) statements_.push_back({"}", at, 0, Role::End});
  }

  const AssembleJob& job_;
  Program& program_;
  std::vector<Statement>& statements_;
  /// The headings of the blocks that are not closed yet.
  std::vector<std::uint32_t> open_;
  std::vector<std::optional<FileIdentity>> files_;
  std::size_t octets_ = 0;
};

}  // namespace

Level take_level(std::string_view& text) {
  const Level level = text.starts_with("global ")
                          ? Level::Global
                          : (text.starts_with("parent ") ? Level::Parent : Level::Active);
  if (level != Level::Active) text.remove_prefix(text.find(' ') + 1);
  return level;
}

std::string_view heading_of(std::string_view text, Role role) {
  for (const Heading& heading : headings) {
    if (heading.role != role || !text.starts_with(heading.keywords)) continue;
    text.remove_prefix(heading.keywords.size());
    break;
  }
  text.remove_suffix(std::min(text.size(), heading_end.size()));
  return text;
}

void read_statements(const AssembleJob& job, Program& program) { StatementReader(job, program).read_all(); }

void split_list(std::string_view text, std::vector<std::string_view>& items) {
  struct {
    std::vector<std::string_view>& found;
    void take(grammar::ListItem /*rule*/, std::string_view item) { found.push_back(item); }
  } reader{items};
  items.clear();
  if (!text.empty()) lexical::parse<grammar::List>(text, reader);
}

bool recognises(std::string_view /*path*/, std::string_view content) {
  if (!lexical::prefix<grammar::Opening>(content).empty()) return true;
  // Look for `architecture chip32.vm`. This runs on every source, and ".vm" is the quickest part to search
  // for.
  for (std::size_t at = content.find(".vm"); at != std::string_view::npos;
       at = content.find(".vm", content.find('\n', at))) {
    const std::string_view line = content.substr(content.rfind('\n', at) + 1);
    if (!lexical::prefix<tao::pegtl::seq<lexical::Blanks, grammar::Architecture>>(line).empty()) return true;
  }
  return false;
}

}  // namespace asmkit::chip32
