#include "asm/directive_line.hpp"

#include "asm/foreign_comment.hpp"
#include "asm/token_rules.hpp"

namespace asmkit {

DirectiveLine::DirectiveLine(ScopedText text, Values& values)
    : values_(values), start_(text), directive_(to_lower(lexical::prefix<tokens::DirectiveName>(text.text))) {
  const std::string_view after_name = text.text.substr(directive_.size());
  rest_ = text.with(lexical::prefix<tokens::DirectiveRest>(after_name));
  following_ = after_name.substr(rest_.text.size());
  advance(0);
}

ScopedText DirectiveLine::advance(std::size_t count) {
  const ScopedText taken = rest_.with(rest_.text.substr(0, count));
  rest_ = rest_.after(count);
  taken_end_ = here().offset;
  rest_ = rest_.after(lexical::prefix<tokens::Spacing>(rest_.text).size());
  return taken;
}

SourceRange DirectiveLine::since(Location start) const {
  const std::string_view taken(scope().file_start + start.offset, taken_end_ - start.offset);
  return {start, trim(taken).size()};
}

std::optional<ScopedText> DirectiveLine::cut_at_foreign_comment() {
  // The words after these may hold any character, as may a section's name.
  if (directive_ == "%local" || directive_ == "%weak" || directive_ == "%effect") return std::nullopt;
  const std::size_t first = directive_ == "%section" ? lexical::prefix<tokens::Word>(rest_.text).size() : 0;
  const std::size_t mark = find_trailing_comment(rest_.text.substr(first));
  if (mark == std::string_view::npos) return std::nullopt;
  const ScopedText comment = rest_.after(first + mark);
  rest_.text = rest_.text.substr(0, first + mark);
  return comment;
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
  const LocalName* local = scope().find(lexical::prefix<lexical::Name>(rest_.text));
  return local != nullptr && local->is_text() ? local : nullptr;
}

ScopedText DirectiveLine::passed_name(std::string_view what) {
  const LocalName* parameter = next_parameter();
  const ScopedText written = name(what);
  if (parameter == nullptr) return written;
  if (!lexical::matches<lexical::Name>(parameter->argument.text)) {
    throw Failure(ErrorCode::Arguments, parameter->argument.range(),
                  directive_ + " needs " + std::string(what) + " here");
  }
  return parameter->argument;
}

ScopedText DirectiveLine::word() { return advance(lexical::prefix<tokens::Word>(rest_.text).size()); }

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
