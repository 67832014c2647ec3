#include "isa/tml/literals.hpp"

#include <fmt/format.h>

#include <cmath>
#include <locale>
#include <optional>
#include <sstream>

#include "base/diagnostics.hpp"
#include "base/fixed_point.hpp"
#include "base/text.hpp"
#include "isa/isa.hpp"

namespace asmkit::tml {
namespace {

struct Literal {
  bool negative = false;
  bool hex = false;
  bool marked_long = false;
  /// In lower case, without sign, prefix or suffix.
  std::string digits;

  explicit Literal(std::string_view text)
      : negative(text.starts_with('-')),
        digits(to_lower(trim(text.substr(negative || text.starts_with('+') ? 1 : 0)))) {
    hex = digits.starts_with("0x");
    if (hex) digits.erase(0, 2);
    for (const std::string_view suffix : {"ul", "lu", "l", "u"}) {
      if (!digits.ends_with(suffix)) continue;
      marked_long = suffix != "u";
      digits.resize(digits.size() - suffix.size());
      break;
    }
  }

  [[nodiscard]] bool has_point() const { return !hex && digits.find('.') != std::string::npos; }

  [[nodiscard]] std::optional<double> magnitude() const {
    if (hex) {
      const auto whole = parse_digits(digits, 16);
      return whole ? std::optional(static_cast<double>(*whole)) : std::nullopt;
    }
    if (digits.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
    // A stream, because not every standard library has `from_chars` for floating point.
    std::istringstream stream(digits);
    stream.imbue(std::locale::classic());
    double number = 0;
    stream >> number;
    return stream.fail() || !stream.eof() ? std::nullopt : std::optional(number);
  }
};

}  // namespace

std::uint32_t literal_bits(std::string_view text, Type type) {
  const Literal literal(text);
  const bool scaled = type == Type::Fixed && !literal.hex;
  if (!scaled && literal.has_point())
    throw Failure(ErrorCode::Type, quote(text) + " is a fixed literal, and this takes an integer");
  const std::optional<double> number = literal.magnitude();
  if (!number) throw Failure(ErrorCode::Syntax, quote(text) + " is not a number");
  const double bits = std::round(*number * (scaled ? fixed_point_one : 1)) * (literal.negative ? -1 : 1);
  const Field range = plain_field("number", 0, type == Type::Int ? 2 : 4);
  if (bits < static_cast<double>(range.min) || bits > static_cast<double>(scaled ? INT32_MAX : range.max)) {
    throw Failure(ErrorCode::OutOfRange,
                  scaled ? fmt::format("number {} is out of range (-32768..32767.99998)", printable(text))
                         : range.out_of_range(printable(text)));
  }
  return static_cast<std::uint32_t>(static_cast<std::int64_t>(bits)) &
         (type == Type::Int ? 0xFFFF : UINT32_MAX);
}

Type literal_type(std::string_view text) {
  const Literal literal(text);
  if (literal.has_point()) return Type::Fixed;
  const std::uint32_t bits = literal_bits(text, Type::Long);
  const std::uint32_t magnitude = literal.negative ? 0 - bits : bits;
  // Up to four hex digits are the bits of one word, whatever their sign would be.
  const std::uint32_t largest = literal.negative ? 0x8000 : (literal.hex ? 0xFFFF : 0x7FFF);
  const bool long_hex = literal.hex && literal.digits.size() > 4;
  return literal.marked_long || long_hex || magnitude > largest ? Type::Long : Type::Int;
}

std::string fixed_text(std::uint32_t bits) { return fixed_point_text(static_cast<std::int32_t>(bits)); }

}  // namespace asmkit::tml
