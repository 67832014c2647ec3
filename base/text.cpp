#include "base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace asmkit {
namespace {

constexpr std::size_t longest_quoted = 80;
constexpr std::size_t longest_compared = 64;

bool is_invisible(char32_t c) {
  return (c >= 0x80 && c < 0xA0) || c == 0xAD || (c >= 0x200B && c <= 0x200F) ||
         (c >= 0x2028 && c <= 0x202E) || (c >= 0x2060 && c <= 0x2069) || c == 0xFEFF;
}

/// Edits that turn one word into the other, letter case aside; an exchange of neighbours counts as one.
/// Gives up, with `bound`, as soon as the answer cannot be less than that.
std::size_t edit_distance(std::string_view a, std::string_view b, std::size_t bound) {
  std::array<std::array<std::uint8_t, longest_compared + 1>, 3> rows{};
  for (std::size_t j = 0; j <= b.size(); ++j) rows[0][j] = static_cast<std::uint8_t>(j);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    auto& row = rows[i % 3];
    const auto& above = rows[(i + 2) % 3];
    const auto& two_above = rows[(i + 1) % 3];
    row[0] = static_cast<std::uint8_t>(i);
    std::size_t least = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const char x = to_lower(a[i - 1]);
      const char y = to_lower(b[j - 1]);
      int cost = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (x == y ? 0 : 1)});
      if (i > 1 && j > 1 && x == to_lower(b[j - 2]) && y == to_lower(a[i - 2])) {
        cost = std::min(cost, two_above[j - 2] + 1);
      }
      row[j] = static_cast<std::uint8_t>(cost);
      least = std::min<std::size_t>(least, row[j]);
    }
    if (least >= bound) return bound;
  }
  return rows[a.size() % 3][b.size()];
}

/// Spares the branch between digits and letters, which cannot be foreseen in a hex number.
constexpr auto digit_values = [] {
  std::array<std::uint8_t, 256> all{};
  for (std::size_t octet = 0; octet < all.size(); ++octet)
    all[octet] = static_cast<std::uint8_t>(digit_value(static_cast<char>(octet)));
  return all;
}();

}  // namespace

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = to_lower(c);
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trim(text); !text.empty(); text = trim(text.substr(words.back().size()))) {
    words.push_back(text.substr(0, text.find_first_of(" \t")));
  }
  return words;
}

std::optional<CodePoint> first_code_point(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return CodePoint{lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return std::nullopt;
  const std::size_t octets = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  if (text.size() < octets) return std::nullopt;
  char32_t value = lead & (0x7FU >> octets);
  for (const char c : text.substr(1, octets - 1)) {
    if (!is_utf8_continuation(c)) return std::nullopt;
    value = (value << 6) | (static_cast<unsigned char>(c) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  if (value < smallest[octets] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
    return std::nullopt;
  return CodePoint{value, octets};
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  const unsigned tail = code_point < 0x800 ? 1 : (code_point < 0x10000 ? 2 : 3);
  text += static_cast<char>((0xFF80U >> tail) | (code_point >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80 | ((code_point >> (6 * i)) & 0x3F));
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto point = first_code_point(text);
    if (!point || point->value < 0x20 || point->value == 0x7F) {
      shown += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[0]));
    } else if (is_invisible(point->value)) {
      shown += fmt::format("\\u{:04X}", static_cast<std::uint32_t>(point->value));
    } else {
      shown += text.substr(0, point->octets);
    }
    text.remove_prefix(point ? point->octets : 1);
  }
  return shown;
}

std::string quote(std::string_view text) {
  if (text.size() <= longest_quoted) return "'" + printable(text) + "'";
  std::size_t cut = longest_quoted;
  while (cut > 0 && is_utf8_continuation(text[cut])) --cut;
  return "'" + printable(text.substr(0, cut)) + "...'";
}

std::string json_string(std::string_view text) {
  std::string json = "\"";
  while (!text.empty()) {
    // An octet that is no UTF-8 stands for the code point of its value.
    const CodePoint point =
        first_code_point(text).value_or(CodePoint{static_cast<unsigned char>(text[0]), 1});
    if (point.value == '"' || point.value == '\\') json += '\\';
    if (point.value < 0x20) {
      json += fmt::format("\\u{:04x}", static_cast<unsigned>(point.value));
    } else {
      append_utf8(json, point.value);
    }
    text.remove_prefix(point.octets);
  }
  return json + '"';
}

std::string count_of(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::optional<std::uint64_t> parse_digits(std::string_view digits, unsigned base) {
  if (digits.empty() || digits[0] == '_') return std::nullopt;
  std::uint64_t value = 0;
  for (const char c : digits) {
    const unsigned digit = digit_values[static_cast<std::uint8_t>(c)];
    if (digit >= base) {
      if (c != '_') return std::nullopt;
    } else if (__builtin_mul_overflow(value, base, &value) || __builtin_add_overflow(value, digit, &value)) {
      return std::nullopt;
    }
  }
  return value;
}

std::optional<std::uint64_t> parse_unsigned(std::string_view text) {
  if (text.size() > 2 && text[0] == '0') {
    const char prefix = to_lower(text[1]);
    if (prefix == 'x' || prefix == 'h') return parse_digits(text.substr(2), 16);
    if (prefix == 'b') return parse_digits(text.substr(2), 2);
  }
  return parse_digits(text, 10);
}

SpellingHint::SpellingHint(std::string_view typed)
    : typed_(typed), furthest_(typed.size() < 2 ? 0 : (typed.size() < 6 ? 1 : 2)) {}

void SpellingHint::consider(std::string_view candidate) {
  const auto [shorter, longer] = std::minmax({typed_.size(), candidate.size()});
  if (longer > longest_compared || longer - shorter > furthest_ || candidate == typed_) return;
  const std::size_t distance = edit_distance(typed_, candidate, furthest_ + 1);
  if (distance > furthest_) return;
  // Among equals the longest shared start wins, then the alphabet, so the order of asking never matters.
  const auto rank = [this](std::string_view name) {
    return std::pair(typed_.end() - std::ranges::mismatch(typed_, name).in1, name);
  };
  if (best_.empty() || distance < furthest_ || rank(candidate) < rank(best_)) best_ = candidate;
  furthest_ = distance;
}

std::string SpellingHint::text() const { return best_.empty() ? "" : "did you mean " + quote(best_) + "?"; }

}  // namespace asmkit
