#include "emu/testing/comparisons.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/bytes.hpp"
#include "base/text.hpp"
#include "isa/isa.hpp"

namespace asmkit {
namespace {

/// `spell` gives the text of a part of one list. At most `most` items of each list are shown.
template <typename List, typename Spell>
std::string compare_lists(List expected, List found, std::size_t most, std::string_view item, Spell spell) {
  const auto same = static_cast<std::size_t>(
      std::mismatch(expected.begin(), expected.end(), found.begin(), found.end()).first - expected.begin());
  const bool is_long = std::max(expected.size(), found.size()) > most;
  const std::size_t first = is_long && same > most / 2 ? same - (most / 2) : 0;
  const auto part_of = [&](List list) {
    const std::size_t count = std::min(list.size() - first, most);
    return fmt::format("{}{}{}", first > 0 ? "... " : "", spell(List(list.data() + first, count)),
                       first + count < list.size() ? " ..." : "");
  };
  std::string lines = fmt::format("expected: {}\nfound:    {}\n", part_of(expected), part_of(found));
  if (is_long) lines += fmt::format("they differ after {}\n", count_of(same, item));
  return lines;
}

/// As it would be written in a source.
std::string spell_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    constexpr std::string_view special = "\n\r\t\"\\";
    const std::size_t which = special.find(c);
    if (which != std::string_view::npos) escaped += '\\';
    escaped += which == std::string_view::npos ? c : std::string_view("nrt\"\\")[which];
  }
  return '"' + printable(escaped) + '"';
}

}  // namespace

std::string compare_words(std::span<const std::uint64_t> expected, std::span<const std::uint64_t> found,
                          unsigned word_bits) {
  const auto spell_word = [word_bits](std::uint64_t word) {
    const std::int64_t number = sign_extend(word, word_bits);
    const bool is_small = number >= -0xFFFF && number <= 0xFFFF;
    return is_small ? std::to_string(number) : fmt::format("{} (0x{:X})", number, word);
  };
  return compare_lists(expected, found, 32, "word", [&](std::span<const std::uint64_t> words) {
    return words.empty() ? "nothing" : joined(words, ", ", spell_word);
  });
}

std::string compare_texts(std::string_view expected, std::string_view found) {
  return compare_lists(expected, found, 200, "octet", spell_text);
}

}  // namespace asmkit
