#include "object/stack_picture.hpp"

#include <algorithm>
#include <span>

#include "base/text.hpp"

namespace asmkit {
namespace {

bool is_made_of(std::string_view word, std::string_view characters) {
  return !word.empty() && word.find_first_not_of(characters) == std::string_view::npos;
}

/// True for a word of an `%effect` that stands for any number of words: `...`, `x1..xn`, or Forth's `i*x`.
/// False for one that only describes a value, such as the range `0..9` or the product `a*b`.
bool means_varying_depth(std::string_view word, std::span<const std::string_view> sorted_picture) {
  if (word == "|" || word == "?") return true;
  if (const std::size_t dots = word.find(".."); dots != std::string_view::npos) {
    constexpr std::string_view number = "-0123456789";
    return !is_made_of(word.substr(0, dots), number) || !is_made_of(word.substr(dots + 2), number);
  }
  if (word.find('*') != 1 || !is_made_of(word.substr(0, 1), "ijkmn")) return false;
  const std::string_view item = word.substr(2);
  const bool is_factor = std::ranges::binary_search(sorted_picture, item);
  return !is_factor && is_made_of(item, "abcdefghijklmnopqrstuvwxyz");
}

}  // namespace

StackPicture::StackPicture(std::string_view text) {
  const std::vector<std::string_view> words = words_of(text);
  std::vector<std::string_view> sorted = words;
  std::ranges::sort(sorted);
  std::vector<Word>* side = &inputs;
  for (const std::string_view word : words) {
    if (word == "--") {
      side = &outputs;
    } else if (word != "(" && word != ")") {
      side->push_back({word, means_varying_depth(word, sorted)});
      varies = varies || side->back().varies;
    }
  }
}

std::string unnamed_words(std::int64_t count) {
  constexpr std::int64_t most_spelled_out = 6;
  if (count > most_spelled_out) return " <" + std::to_string(count) + " words>";
  std::string text;
  for (; count > 0; --count) text += " _";
  return text;
}

}  // namespace asmkit
