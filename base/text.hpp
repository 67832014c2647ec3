#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace asmkit {

constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
std::string to_lower(std::string_view text);
constexpr std::string_view trim(std::string_view text) {
  const auto is_trimmed = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; };
  while (!text.empty() && is_trimmed(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_trimmed(text.back())) text.remove_suffix(1);
  return text;
}
/// The parts between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);
/// The runs between spaces and tabs.
std::vector<std::string_view> words_of(std::string_view text);

template <typename Range, typename Spell>
std::string joined(const Range& items, std::string_view separator, Spell spell_item) {
  std::string text;
  bool first = true;
  for (const auto& item : items)
    text.append(std::exchange(first, false) ? "" : separator).append(std::invoke(spell_item, item));
  return text;
}

struct CodePoint {
  char32_t value;
  std::size_t octets;
};
/// The code point that `text` begins with, if it is well-formed UTF-8.
std::optional<CodePoint> first_code_point(std::string_view text);
void append_utf8(std::string& text, char32_t code_point);
constexpr bool is_utf8_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }
/// How many UTF-16 units the character has that this UTF-8 octet begins; 0 if it begins none. Editors count
/// columns in these.
constexpr std::uint32_t utf16_units(char octet) {
  if (is_utf8_continuation(octet)) return 0;
  return static_cast<unsigned char>(octet) >= 0xF0 ? 2 : 1;
}
bool is_ascii(std::string_view text);

/// `text` with control characters, invisible characters and bad UTF-8 spelled out, so that it stays on
/// one line and cannot steer a terminal.
std::string printable(std::string_view text);
/// A user's token for a message: printable, in single quotes, shortened if it is very long.
std::string quote(std::string_view text);
/// With its quotes.
std::string json_string(std::string_view text);
/// "1 octet", "2 octets".
std::string count_of(std::uint64_t count, std::string_view noun);

/// The value of a digit in any base up to 16; 16 for anything else.
constexpr unsigned digit_value(char c) {
  if (c >= '0' && c <= '9') return static_cast<unsigned>(c - '0');
  const char lower = to_lower(c);
  return lower >= 'a' && lower <= 'f' ? static_cast<unsigned>(lower - 'a' + 10) : 16;
}
/// Nothing if there is no digit, a wrong one, or more than 64 bits. Underscores are skipped.
std::optional<std::uint64_t> parse_digits(std::string_view digits, unsigned base);
/// The commonest kind of number, which cannot overflow: 1 to 18 decimal digits, and nothing else.
constexpr std::optional<std::int64_t> parse_short_decimal(std::string_view text) {
  if (text.empty() || text.size() > 18) return std::nullopt;
  std::int64_t value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return std::nullopt;
    value = 10 * value + (c - '0');
  }
  return value;
}
/// Decimal, or `0x`, `0h` or `0b` in either case.
std::optional<std::uint64_t> parse_unsigned(std::string_view text);

/// Finds the candidate that a mistyped word most likely meant.
class SpellingHint {
 public:
  explicit SpellingHint(std::string_view typed);
  void consider(std::string_view candidate);
  /// "did you mean 'x'?", or empty if nothing was near.
  [[nodiscard]] std::string text() const;

 private:
  std::string_view typed_;
  std::string best_;
  std::size_t furthest_;
};

}  // namespace asmkit
