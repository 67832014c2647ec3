#include "asm/vertex/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/foreign_comment.hpp"
#include "asm/name_recorder.hpp"
#include "asm/vertex/token_reader.hpp"
#include "base/text.hpp"
#include "isa/vertex/library.hpp"

// Reads Vertex source into packages and functions. It takes one statement at a time, with no recursion into
// blocks, so that after an error it can simply go on at the next statement.

namespace asmkit::vertex {
namespace {

/// Whether `word` can only begin a statement inside a function.
bool is_inner_word(std::string_view word) {
  return word == "lb" || word == "lc" || word == "cn" || word == "ld.cn" ||
         std::ranges::count(rows, word, &Row::mnemonic) > 0;
}

bool is_outer_word(std::string_view word) {
  return word == "fn" || word == "pub" || word == "gl" || word == "use" || word == "pkg";
}

/// Tells a stray `;` from one that was meant to begin a comment.
bool ends_like_code(std::string_view line) {
  line = trim(line);
  return line.ends_with(';') || line.ends_with('{') || line.ends_with('}');
}

class Parser : TokenReader {
 public:
  Parser(const AssembleJob& job, OriginId origin, LostNames& lost)
      : TokenReader(job, origin), lost_(lost), names_(job) {}

  ParsedSource parse() {
    for (skip<grammar::AcrossLines>(); !rest_.empty() && !job_.diagnostics.full();
         skip<grammar::AcrossLines>()) {
      try {
        statement();
      } catch (const Failure& failure) {
        recover(failure);
      }
    }
    close_unclosed();
    return {std::move(packages_), std::move(damaged_)};
  }

 private:
  /// A list in braces: `gl`, `cn` or `lc`.
  enum class Block : std::uint8_t { None, Globals, Constants, Locals };

  void recover(const Failure& failure) {
    const bool at_start = here() == at_;
    auto comment = at_start || rest_.starts_with(';') ? foreign_comment_at(rest_) : std::nullopt;
    if (comment && ends_like_code(comment->text)) comment.reset();
    if (at_start && comment && !rest_.starts_with("/*")) {
      job_.diagnostics.report(comment->failure(here(), "#"));
      if (!comment->unclosed) return rest_.remove_prefix(comment->text.size());
    } else {
      job_.diagnostics.report(failure);
    }
    if (function_ != nullptr) damaged_.insert(function_->location);
    if (block_ == Block::Globals) globals_damaged_ = true;
    if (packages_.empty() || rest_.starts_with("/*") || (comment && comment->unclosed)) {
      // The rest is no Vertex, or is all comment.
      lost_.add_words_of(rest_);
      rest_.remove_prefix(rest_.size());
      quiet_if_unclosed_ = true;
      return;
    }
    old_syntax_&& comment ? rest_.remove_prefix(comment->text.size()) : skip<grammar::RestOfStatement>();
    lost_.add_words_of(all_.substr(at_.offset, here().offset - at_.offset));
  }

  /// Reports one error for all that is still open.
  void close_unclosed() {
    if (!quiet_if_unclosed_ && (block_ != Block::None || function_ != nullptr))
      job_.diagnostics.error(ErrorCode::Unbalanced, block_ != Block::None ? block_at_ : function_->location,
                             "this block has no closing '}'");
    block_ = Block::None;
    if (function_ != nullptr) close_function();
  }

  /// After a `}` too many, or a heading that was not understood, statements still need a function to go to.
  void reopen_function() {
    std::vector<Function>& functions = packages_.back().functions;
    function_ = &functions.emplace_back(Function{.signature = {}, .location = at_});
    damaged_.insert(at_);
    quiet_if_unclosed_ = true;
    labels_lost_ = true;
  }

  void close_function() {
    function_->end = at_;
    if (globals_damaged_) damaged_.insert(function_->location);
    if (damaged_.contains(function_->location) && !labels_lost_) check_labels();
    if (function_->signature.name.empty()) packages_.back().functions.pop_back();
    function_ = nullptr;
    quiet_if_unclosed_ = labels_lost_ = false;
  }

  /// The verifier does this for the functions that are whole.
  void check_labels() {
    std::set<std::string_view> defined;
    for (const Label& label : function_->labels) defined.insert(label.name);
    for (const Instruction& jump : function_->code) {
      if (!jump.label.empty() && !defined.contains(jump.label) && !lost_.includes(jump.label))
        job_.diagnostics.error(ErrorCode::Undefined, jump.location, "undefined label " + quote(jump.label));
    }
  }

  [[nodiscard]] NameRecorder::Key label_key(std::string_view name) const {
    return {NameKind::Label, std::string(name), function_->location.offset};
  }

  /// `written` is the function's name in the source, perhaps with its package.
  void record_function(const Signature& signature, std::string_view written, bool is_definition) {
    const NameRecorder::Key key{NameKind::Function, signature.qualified(packages_.back().name)};
    const std::string_view name = written.substr(written.find(':') + 1);
    Name& entry = is_definition ? names_.define(key, locate(name)) : names_.refer(key, locate(name));
    entry.spelling = name;
    if (is_definition || !entry.definition)
      entry.link_name = is_definition && !function_->is_public ? "" : key.text;
  }

  void end_statement() {
    if (!old_syntax_) return expect(";");
    if (rest_.empty() || rest_.starts_with('\n') || rest_.starts_with('}')) return;
    std::string hint;
    if (rest_.starts_with(';')) {
      hint = "this file is in the 2.0 syntax, as its 'pkg' has no ';'";
      if (trim(rest_.substr(0, rest_.find('\n'))) != ";") hint += "; " + comment_hint("#");
    }
    throw Failure(ErrorCode::Syntax, here(), "expected the end of the line", hint);
  }

  void open_brace() {
    skip<grammar::AcrossLines>();
    expect("{");
  }

  void statement() {
    at_ = here();
    if (take("}")) return close_block();
    if (block_ != Block::None && list_item()) return;
    const std::string_view word = expect<names::Dotted>("a statement");
    if (function_ != nullptr && (word == "fn" || word == "pub" || word == "pkg")) close_unclosed();
    if (word == "pkg") {
      packages_.push_back({.name = std::string(lexical::prefix<names::Dotted>(rest_)), .location = at_});
      globals_damaged_ = false;
      expect<names::Dotted>("the package's name");
      if (packages_.size() == 1) old_syntax_ = !rest_.starts_with(';');
      return end_statement();
    }
    if (packages_.empty()) {
      const Failure failure(ErrorCode::Misplaced, locate(word), "a Vertex source begins with 'pkg NAME;'");
      if (!is_outer_word(word)) throw Failure(failure);
      job_.diagnostics.report(failure);
      packages_.push_back({.name = "unnamed", .location = at_});
      old_syntax_ = all_.find(';') == std::string_view::npos;
    }
    return function_ == nullptr ? outer_statement(word) : inner_statement(word);
  }

  /// False if the statement shows that the list should have ended before it.
  bool list_item() {
    const std::string_view word = lexical::prefix<names::Dotted>(rest_);
    if (is_outer_word(word) || (function_ != nullptr && is_inner_word(word))) {
      job_.diagnostics.error(ErrorCode::Unbalanced, block_at_, "this block has no closing '}'");
      block_ = Block::None;
      list_was_unclosed_ = true;
      quiet_if_unclosed_ = function_ != nullptr;
      return false;
    }
    if (block_ == Block::Locals) {
      function_->locals.push_back(type());
    } else {
      (block_ == Block::Globals ? packages_.back().globals : constants_).push_back(literal());
    }
    end_statement();
    return true;
  }

  void open_list(Block kind) {
    block_ = kind;
    block_at_ = at_;
    open_brace();
  }

  void close_block() {
    if (std::exchange(block_, Block::None) != Block::None) return;
    if (function_ != nullptr) return close_function();
    if (!std::exchange(list_was_unclosed_, false))
      job_.diagnostics.error(ErrorCode::Unbalanced, SourceRange(at_, 1), "this '}' closes no block");
  }

  void outer_statement(std::string_view word) {
    Package& package = packages_.back();
    if (word == "use") {
      const std::string_view used = expect<names::Dotted>("a package's name");
      package.uses.emplace_back(used);
      package.use_locations.push_back(at_);
      if (is_library_package(used) && !library_has_package(used))
        throw Failure(ErrorCode::Undefined, locate(used), "the library has no package " + quote(used),
                      used == "std.fio" ? "std.fio is not supported" : "");
      end_statement();
    } else if (word == "gl") {
      open_list(Block::Globals);
    } else if (word == "fn" || word == "pub") {
      // It is open before its heading is read, so that a mistake there does not make errors of its body.
      function_ = &package.functions.emplace_back(
          Function{.signature = {}, .is_public = word == "pub" || old_syntax_, .location = at_});
      constants_.clear();
      list_was_unclosed_ = false;
      if (word == "pub") expect("fn");
      const std::string_view name = lexical::prefix<names::Plain>(rest_);
      function_->signature = signature<names::Plain>();
      if (names_.active()) record_function(function_->signature, name, true);
      open_brace();
    } else {
      const bool opens_body =
          lexical::prefix<grammar::RestOfStatement>(rest_).find('{') != std::string_view::npos;
      if (is_inner_word(word) || opens_body) reopen_function();
      if (is_inner_word(word) && std::exchange(list_was_unclosed_, false)) return inner_statement(word);
      throw Failure(ErrorCode::Misplaced, locate(word),
                    "expected 'use', 'gl', 'fn' or 'pub fn' here, not " + quote(word));
    }
  }

  void inner_statement(std::string_view word) {
    if (word == "lc" || word == "cn") return open_list(word == "lc" ? Block::Locals : Block::Constants);
    if (word == "lb") {
      const std::string_view name = expect<names::Plain>("a label's name");
      if (names_.active()) names_.define(label_key(name), locate(name)).marks_next_instruction = true;
      function_->labels.push_back({std::string(name), function_->code.size(), at_});
    } else if (word == "ld.cn") {
      const Location at = here();
      const std::size_t constant = index();
      if (constant < constants_.size()) {
        function_->code.push_back({.id = Id::Literal, .literal = constants_[constant], .location = at_});
      } else if (!damaged_.contains(function_->location)) {
        throw Failure(ErrorCode::Undefined, at, fmt::format("there is no constant {} above this", constant));
      }
    } else {
      function_->code.push_back(instruction(word));
    }
    end_statement();
  }

  Instruction instruction(std::string_view word) {
    const auto* row = std::ranges::find(rows, word, &Row::mnemonic);
    if (row == rows.end()) {
      SpellingHint hint(word);
      for (const Row& each : rows) hint.consider(each.mnemonic);
      throw Failure(ErrorCode::UnknownWord, locate(word), "unknown instruction " + quote(word), hint.text());
    }
    Instruction made{.id = static_cast<Id>(row - rows.begin()), .location = at_};
    if (row->operand == Operand::Label) {
      const std::string_view name = expect<names::Plain>("a label's name");
      if (names_.active()) names_.refer(label_key(name), locate(name));
      made.label = name;
    }
    if (row->operand == Operand::Literal) made.literal = literal();
    if (row->operand == Operand::Index) made.index = index();
    if (row->operand == Operand::Signature) {
      const std::string_view start = rest_;
      made.callee = signature<names::Qualified>();
      if (names_.active()) record_function(made.callee, start.substr(0, made.callee.name.size()), false);
    }
    // Release 2.0 has no `use` statement, so a call to another package implies one.
    Package& package = packages_.back();
    const std::string_view called = made.callee.package();
    if (old_syntax_ && !called.empty() && called != package.name &&
        std::ranges::count(package.uses, called) == 0) {
      package.uses.emplace_back(called);
      package.use_locations.push_back(at_);
    }
    return made;
  }

  LostNames& lost_;
  NameRecorder names_;

  /// The start of the present statement.
  Location at_;
  bool old_syntax_ = false;
  std::vector<Package> packages_;
  Function* function_ = nullptr;
  Block block_ = Block::None;
  Location block_at_;
  std::vector<Literal> constants_;

  // These keep one mistake from giving several errors.
  std::set<Location> damaged_;
  /// A global is missing, so the numbers of the others may be wrong.
  bool globals_damaged_ = false;
  /// The present function is only the second half of one.
  bool labels_lost_ = false;
  /// An error has been reported that would explain a missing `}`.
  bool quiet_if_unclosed_ = false;
  /// A list was reported as unclosed. If its `}` comes after all, the function will seem to end too soon.
  bool list_was_unclosed_ = false;
};

}  // namespace

ParsedSource parse(const AssembleJob& job, OriginId origin, LostNames& lost) {
  return Parser(job, origin, lost).parse();
}

}  // namespace asmkit::vertex
