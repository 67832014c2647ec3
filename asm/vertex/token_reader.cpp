#include "asm/vertex/token_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <locale>
#include <sstream>

#include "isa/vertex/verifier.hpp"

namespace asmkit::vertex {
namespace {

std::string_view without_plus(std::string_view number) {
  return number.substr(number.starts_with('+') ? 1 : 0);
}

Failure number_out_of_range(std::string_view number, Location at) {
  return {ErrorCode::OutOfRange, SourceRange(at, number.size()),
          quote(without_plus(number)) + " is out of range"};
}

std::int64_t integer_value(std::string_view text, Location at) {
  const std::string_view digits = without_plus(text);
  std::int64_t value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc{})
    throw number_out_of_range(text, at);
  return value;
}

/// Not every standard library has `from_chars` for floating point. Their streams disagree on whether a tiny
/// number is a failure, so that is judged by the value.
double real_value(std::string_view text, Location at) {
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  double value = 0;
  stream >> value;
  const bool too_large = stream.fail() && std::abs(value) > 1;
  const bool too_small = value == 0 && text.find_first_of("123456789") < text.find_first_of("eE");
  if (too_large || too_small) throw number_out_of_range(text, at);
  return value;
}

}  // namespace

Type TokenReader::type(bool may_be_void) {
  const std::string_view name = expect<names::Plain>("a type");
  const auto* found = std::ranges::find(type_names, name);
  if (found == type_names.end() || (found == type_names.begin() && !may_be_void))
    throw Failure(ErrorCode::Type, locate(name), "expected one of bl, int, fl and str");
  return static_cast<Type>(found - type_names.begin());
}

Literal TokenReader::literal() {
  const Type wanted = type();
  const Location at = here();
  if (wanted == Type::Bool) return expect<grammar::Truth>("true or false") == "true";
  if (wanted == Type::Int) return integer_value(expect<grammar::Integer>("a decimal integer"), at);
  if (wanted == Type::Float) return real_value(expect<grammar::Real>("a number"), at);
  const std::string_view text =
      expect<grammar::String>("text in double quotes, on one line and with no control characters");
  warn_if_encoding_matters(job_, text, at);
  return std::string(text.substr(1, text.size() - 2));
}

std::uint8_t TokenReader::index() {
  const Location at = here();
  const std::uint64_t value = parse_digits(expect<grammar::Digits>("a number"), 10).value_or(UINT64_MAX);
  if (value >= most_numbered)
    throw Failure(ErrorCode::OutOfRange, at,
                  fmt::format("this number is out of range (0..{})", most_numbered - 1));
  return static_cast<std::uint8_t>(value);
}

}  // namespace asmkit::vertex
