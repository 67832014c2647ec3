#include "asm/directive_line.hpp"

#include <algorithm>

#include "asm/foreign_comment.hpp"
#include "asm/token_rules.hpp"
#include "base/built_name.hpp"

namespace asmkit {
namespace {

namespace item_rules {

namespace peg = tao::pegtl;

struct Character : peg::seq<peg::not_at<peg::one<','>>, tokens::WordCharacter> {};
struct Item : peg::seq<peg::opt<tokens::ItemStart>,
                       peg::star<peg::sor<tokens::LooseBraces, lexical::Insertion, Character>>> {};

}  // namespace item_rules

}  // namespace

DirectiveLine::DirectiveLine(ScopedText text, Values& values)
    : values_(values), start_(text), directive_(to_lower(lexical::prefix<tokens::DirectiveName>(text.text))) {
  const std::string_view after_name = text.text.substr(directive_.size());
  rest_ = text.with(lexical::prefix<tokens::DirectiveRest>(after_name));
  following_ = after_name.substr(rest_.text.size());
  if (rest_.text.find('\\') != std::string_view::npos && may_continue()) join_lines();
  advance(0);
}

/// Where a word may hold any character, a backslash is a name, as Forth has one.
bool DirectiveLine::may_continue() const {
  if (directive_ == "%section") return words_of(rest_.text).size() > 1;
  if (directive_ == "%effect") return std::ranges::count(words_of(rest_.text), "--") == 0;
  return directive_ != "%local" && directive_ != "%weak";
}

void DirectiveLine::join_lines() {
  std::string joined;
  std::string_view line = rest_.text;
  while (true) {
    const std::string_view kept = lexical::prefix<tokens::BeforeContinuation>(line);
    const std::size_t comment = following_.find('\n');
    if (kept.size() == line.size() || comment == std::string_view::npos) break;
    joined.append(kept).append(line.size() - kept.size() + comment + 1, ' ');
    following_.remove_prefix(comment + 1);
    line = lexical::prefix<tokens::DirectiveRest>(following_);
    following_.remove_prefix(line.size());
  }
  if (!joined.empty()) rest_ = values_.made.copy(joined.append(line), rest_);
}

ScopedText DirectiveLine::advance(std::size_t count) {
  const ScopedText taken = rest_.with(rest_.text.substr(0, count));
  rest_ = rest_.after(count);
  taken_end_ = here().offset;
  rest_ = rest_.after(lexical::prefix<tokens::Spacing>(rest_.text).size());
  return taken;
}

SourceRange DirectiveLine::since(Location start) const {
  const std::string_view taken(rest_.scope->text_start + (start.offset - rest_.scope->start_offset),
                               taken_end_ - start.offset);
  return {start, trim(taken).size()};
}

std::optional<ScopedText> DirectiveLine::cut_at_foreign_comment() {
  // The words after these may hold any character, as may a section's name.
  if (directive_ == "%local" || directive_ == "%weak" || directive_ == "%effect" || directive_ == "%table" ||
      directive_ == "%routine")
    return std::nullopt;
  const std::size_t first = directive_ == "%section" || directive_ == "%reserve"
                                ? lexical::prefix<tokens::Word>(rest_.text).size()
                                : 0;
  const std::size_t mark = find_trailing_comment(rest_.text.substr(first));
  if (mark == std::string_view::npos) return std::nullopt;
  const ScopedText comment = rest_.after(first + mark);
  rest_.text = rest_.text.substr(0, first + mark);
  // The caller reads on from there, so it needs the file's own text and not a joined copy.
  const std::string_view written = start_.text.substr(comment.location().offset - location().offset);
  return start_.with(written.substr(0, comment.text.size()));
}

bool DirectiveLine::take(char c) {
  const bool present = rest_.text.starts_with(c);
  if (present) advance(1);
  return present;
}

ScopedText DirectiveLine::name(std::string_view what) {
  const std::string_view found = lexical::prefix<lexical::Name>(rest_.text);
  if (found.empty())
    throw Failure(ErrorCode::Syntax, here(), directive_ + " needs " + std::string(what) + " here");
  return advance(found.size());
}

const LocalName* DirectiveLine::next_parameter() const {
  const LocalName* local = rest_.scope->find(lexical::prefix<lexical::BuiltName>(rest_.text));
  return local != nullptr && local->is_text() ? local : nullptr;
}

ScopedText DirectiveLine::passed_name(std::string_view what) {
  const std::size_t length = lexical::prefix<lexical::BuiltName>(rest_.text).size();
  const ScopedText written =
      length > 0 ? advance(length) : (rest_.text.starts_with('{') ? word() : name(what));
  const ScopedText passed = argument_or_self(length > 0 ? values_.build_name(written) : written);
  if (lexical::matches<lexical::Name>(passed.text)) return passed;
  const bool was_passed = passed.text.data() != written.text.data();
  throw Failure(was_passed ? ErrorCode::Arguments : ErrorCode::Syntax, passed.range(),
                directive_ + " needs " + std::string(what) + " here");
}

ScopedText DirectiveLine::word() {
  if (rest_.text.starts_with('{')) {
    const ScopedText braced = rest_.with(lexical::prefix<tokens::Operand>(rest_.text));
    if (const std::optional<ScopedText> built = values_.name_in_braces(braced)) {
      advance(braced.text.size());
      return *built;
    }
  }
  return advance(lexical::prefix<tokens::Word>(rest_.text).size());
}

ScopedText DirectiveLine::operand() { return advance(lexical::prefix<tokens::Operand>(rest_.text).size()); }

ScopedText DirectiveLine::item(std::string_view what) {
  const std::string_view found = lexical::prefix<item_rules::Item>(rest_.text);
  if (found.empty())
    throw Failure(ErrorCode::Syntax, here(), directive_ + " needs " + std::string(what) + " here");
  return advance(found.size());
}

const LocalName* DirectiveLine::take_list() {
  const std::string_view name = lexical::prefix<lexical::Name>(rest_.text);
  const LocalName* local = rest_.scope->find_any(name);
  if (local == nullptr || local->items == nullptr) return nullptr;
  const std::string_view after = trim(rest_.text.substr(name.size()));
  if (!after.empty() && after[0] != ',') return nullptr;
  advance(name.size());
  return local;
}

ScopedText DirectiveLine::all_the_rest() { return advance(rest_.text.size()); }

Value DirectiveLine::value() {
  const Value taken = values_.take_expression(rest_);
  advance(0);
  return taken;
}

std::int64_t DirectiveLine::number() {
  const Location at = here();
  const Value taken = value();
  if (!taken.known())
    throw Failure(ErrorCode::NotConstant, since(at),
                  directive_ + " needs this value now, but addresses are known only to the linker");
  return taken.number;
}

bool DirectiveLine::at_string() const {
  const LocalName* parameter = next_parameter();
  return (parameter != nullptr ? parameter->argument : rest_).text.starts_with('"');
}

Location DirectiveLine::string_location() const {
  const LocalName* parameter = next_parameter();
  return parameter != nullptr ? parameter->argument.location() : here();
}

std::vector<StringUnit> DirectiveLine::string() { return values_.string(skip_string()); }

ScopedText DirectiveLine::skip_string() {
  if (!at_string())
    throw Failure(ErrorCode::Syntax, here(), directive_ + " needs text in double quotes here");
  const LocalName* parameter = next_parameter();
  const ScopedText literal = parameter != nullptr
                                 ? parameter->argument
                                 : advance(lexical::prefix<tokens::LooseString>(rest_.text).size());
  if (parameter != nullptr) name("");
  if (!lexical::matches<lexical::String>(literal.text))
    throw Failure(ErrorCode::Syntax, literal.range(), "this text has no closing quote");
  return literal;
}

void DirectiveLine::finish() const {
  if (at_end()) return;
  throw Failure(ErrorCode::Syntax, rest_.with(trim(rest_.text)).range(),
                "unexpected " + quote(trim(rest_.text)) + " after " + directive_,
                "a directive takes the rest of its line");
}

}  // namespace asmkit
