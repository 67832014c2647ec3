#include "asm/directive_line.hpp"

#include "asm/token_rules.hpp"

namespace asmkit {

DirectiveLine::DirectiveLine(Phrase text, Values& values)
    : values_(values), start_(text), directive_(to_lower(lexical::prefix<tokens::DirectiveName>(text.text))) {
  const std::string_view after_name = text.text.substr(directive_.size());
  rest_ = text.with(lexical::prefix<tokens::DirectiveRest>(after_name));
  following_ = after_name.substr(rest_.text.size());
  advance(0);
}

Phrase DirectiveLine::advance(std::size_t count) {
  const Phrase taken = rest_.with(rest_.text.substr(0, count));
  rest_ = rest_.after(count);
  rest_ = rest_.after(lexical::prefix<tokens::Spacing>(rest_.text).size());
  return taken;
}

bool DirectiveLine::take(char c) {
  const bool present = rest_.text.starts_with(c);
  if (present) advance(1);
  return present;
}

Phrase DirectiveLine::name(std::string_view what) {
  const std::string_view found = lexical::prefix<lexical::Name>(rest_.text);
  if (found.empty()) throw Failure(here(), directive_ + " needs " + std::string(what) + " here");
  return advance(found.size());
}

const Meaning* DirectiveLine::next_parameter() const {
  const Meaning* meaning = scope().find(lexical::prefix<lexical::Name>(rest_.text));
  return meaning != nullptr && !meaning->label && !meaning->value ? meaning : nullptr;
}

Phrase DirectiveLine::passed_name(std::string_view what) {
  const Meaning* parameter = next_parameter();
  const Phrase written = name(what);
  if (parameter == nullptr) return written;
  if (!lexical::matches<lexical::Name>(parameter->argument.text)) {
    throw Failure(parameter->argument.location(), directive_ + " needs " + std::string(what) + " here");
  }
  return parameter->argument;
}

Phrase DirectiveLine::word() { return advance(lexical::prefix<tokens::Word>(rest_.text).size()); }

Phrase DirectiveLine::all_the_rest() { return advance(rest_.text.size()); }

Value DirectiveLine::value() {
  const Value taken = values_.take_expression(rest_);
  advance(0);
  return taken;
}

std::int64_t DirectiveLine::number() {
  const Location at = here();
  const Value taken = value();
  if (!taken.known())
    throw Failure(at, directive_ + " needs this value now, but addresses are known only to the linker");
  return taken.number;
}

bool DirectiveLine::at_string() const {
  const Meaning* parameter = next_parameter();
  return (parameter != nullptr ? parameter->argument : rest_).text.starts_with('"');
}

std::vector<StringUnit> DirectiveLine::string() {
  if (!at_string()) throw Failure(here(), directive_ + " needs text in double quotes here");
  const Meaning* parameter = next_parameter();
  const Phrase literal = parameter != nullptr
                             ? parameter->argument
                             : advance(lexical::prefix<tokens::LooseString>(rest_.text).size());
  if (parameter != nullptr) name("");
  if (!lexical::matches<lexical::String>(literal.text))
    throw Failure(literal.location(), "this text has no closing quote");
  return values_.string(literal);
}

void DirectiveLine::finish() const {
  if (at_end()) return;
  throw Failure(here(), "unexpected " + quote(trim(rest_.text)) + " after " + directive_,
                "a directive takes the rest of its line");
}

}  // namespace asmkit
