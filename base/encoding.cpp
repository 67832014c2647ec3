#include "base/encoding.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "base/text.hpp"

namespace asmkit {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t sniffed_octets = 4096;

struct WideEncoding {
  std::string_view mark;
  std::size_t unit;
  bool big_endian;
};

// UTF-32LE's mark begins with UTF-16LE's, so it is tried first.
constexpr std::array<WideEncoding, 4> wide_encodings = {{{"\xFF\xFE\0\0"sv, 4, false},
                                                         {"\0\0\xFE\xFF"sv, 4, true},
                                                         {"\xFF\xFE"sv, 2, false},
                                                         {"\xFE\xFF"sv, 2, true}}};

/// Octets 0x80 to 0x9F. Elsewhere Windows-1252 agrees with Unicode.
constexpr std::u16string_view windows_1252 = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";

bool is_control(char32_t c) { return c < 0x20 && (c < '\t' || c > '\r'); }

char32_t unit_at(std::string_view raw, std::size_t at, const WideEncoding& encoding) {
  char32_t value = 0;
  for (std::size_t i = 0; i < encoding.unit; ++i) {
    value = (value << 8) |
            static_cast<unsigned char>(raw[at + (encoding.big_endian ? i : encoding.unit - 1 - i)]);
  }
  return value;
}

/// Unmarked UTF-16 shows itself by being mostly ASCII when read that way.
bool looks_like(std::string_view raw, const WideEncoding& encoding) {
  if (encoding.unit != 2 || raw.size() < 2 || raw.size() % 2 != 0) return false;
  const std::size_t units = std::min(raw.size(), sniffed_octets) / 2;
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const char32_t c = unit_at(raw, 2 * i, encoding);
    if (is_control(c)) return false;
    if (c < 0x80) ++ascii;
  }
  return ascii * 2 > units;
}

DecodedText decode_wide(std::string_view raw, const WideEncoding& encoding) {
  DecodedText result;
  std::size_t at = 0;
  while (at + encoding.unit <= raw.size()) {
    char32_t c = unit_at(raw, at, encoding);
    if (encoding.unit == 2 && (c & 0xFC00) == 0xD800 && at + 4 <= raw.size() &&
        (unit_at(raw, at + 2, encoding) & 0xFC00) == 0xDC00) {
      at += 2;
      c = 0x10000 + ((c & 0x3FF) << 10) + (unit_at(raw, at, encoding) & 0x3FF);
    }
    if (c > 0x10FFFF || (c >= 0xD800 && c < 0xE000)) break;
    append_utf8(result.text, c);
    at += encoding.unit;
  }
  if (at != raw.size()) {
    result.problem = {result.text.size(), std::string(encoding.unit == 2 ? "UTF-16" : "UTF-32") +
                                              " text is damaged or cut short here"};
  }
  return result;
}

/// Keeps the UTF-8 of a file that is mostly UTF-8, so that one stray octet in a comment changes nothing else.
DecodedText decode_narrow(std::string raw) {
  std::size_t sequences = 0;
  std::size_t strays = 0;
  for (std::string_view rest = raw; !rest.empty();) {
    const auto point = first_code_point(rest);
    if (!point) ++strays;
    if (point && point->octets > 1) ++sequences;
    rest.remove_prefix(point ? point->octets : 1);
  }
  if (strays == 0) return {std::move(raw), false, std::nullopt};

  DecodedText result{"", true, std::nullopt};
  for (std::string_view rest = raw; !rest.empty();) {
    const auto point = sequences >= strays ? first_code_point(rest) : std::nullopt;
    const auto octet = static_cast<unsigned char>(rest[0]);
    const char32_t legacy = octet >= 0x80 && octet < 0xA0 ? windows_1252[octet - 0x80U] : octet;
    append_utf8(result.text, point ? point->value : legacy);
    rest.remove_prefix(point ? point->octets : 1);
  }
  return result;
}

DecodedText to_utf8(std::string raw) {
  for (const WideEncoding& encoding : wide_encodings) {
    if (raw.starts_with(encoding.mark)) return decode_wide(raw.substr(encoding.mark.size()), encoding);
  }
  for (const WideEncoding& encoding : wide_encodings) {
    if (looks_like(raw, encoding)) return decode_wide(raw, encoding);
  }
  if (raw.starts_with("\xEF\xBB\xBF")) raw.erase(0, 3);
  // No early exit, so that the compiler can vectorise the scan of the usual all-ASCII file.
  unsigned char all_bits = 0;
  for (const char c : raw) all_bits |= static_cast<unsigned char>(c);
  if (all_bits < 0x80) return {std::move(raw), false, std::nullopt};
  return decode_narrow(std::move(raw));
}

void unify_line_ends(DecodedText& decoded) {
  std::string& text = decoded.text;
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    const bool carriage_return = text[at] == '\r';
    if (carriage_return && text[at + 1] == '\n') continue;
    if (carriage_return) decoded.stray_returns.push_back(static_cast<std::uint32_t>(kept));
    text[kept++] = carriage_return ? '\n' : text[at];
  }
  text.resize(kept);
  if (2 * std::ssize(decoded.stray_returns) > std::ranges::count(text, '\n')) decoded.stray_returns = {};
}

std::optional<TextProblem> find_binary(const DecodedText& decoded) {
  const std::string_view start = std::string_view(decoded.text).substr(0, sniffed_octets);
  const auto control = [](char c) { return is_control(static_cast<unsigned char>(c)); };
  const auto controls = static_cast<std::size_t>(std::ranges::count_if(start, control));
  if (controls < (decoded.guessed ? 1 : 3) || controls * (decoded.guessed ? 25 : 8) < start.size()) {
    return std::nullopt;
  }
  return TextProblem{static_cast<std::size_t>(std::ranges::find_if(start, control) - start.begin()),
                     start.find('\0') == std::string_view::npos
                         ? "this is a binary file, not text: it holds control characters"
                         : "this is a binary file, not text: it holds NUL octets"};
}

}  // namespace

DecodedText decode_text(std::string raw) {
  DecodedText result = to_utf8(std::move(raw));
  std::string& text = result.text;
  unify_line_ends(result);
  if (result.problem) {
    result.problem->offset = text.size();
  } else {
    if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS editors
    result.problem = find_binary(result);
  }
  if (!text.ends_with('\n')) text += '\n';
  return result;
}

}  // namespace asmkit
