#pragma once

#include <map>

#include "asm/vocabulary.hpp"
#include "base/text.hpp"
#include "tools/lsp/program.hpp"

namespace asmkit::lsp {

/// A target's built-in words, ready to be looked up.
class Lexicon {
 public:
  explicit Lexicon(Vocabulary vocabulary);

  [[nodiscard]] const Vocabulary& vocabulary() const { return vocabulary_; }
  /// One for each spelling, with the references of all its forms.
  [[nodiscard]] const std::map<std::string, Vocabulary::Entry>& entries() const { return entries_; }
  /// Null if it is no such word.
  [[nodiscard]] const Vocabulary::Entry* find(std::string_view word) const;
  [[nodiscard]] bool is_word_part(char c) const;

 private:
  Vocabulary vocabulary_;
  std::map<std::string, Vocabulary::Entry> entries_;
};

/// A piece of text that has a colour.
struct Token {
  enum class Kind : std::uint8_t { Comment, String, Number, Name, BuiltIn };

  Kind kind = Kind::Comment;
  /// Within one line.
  Span span;
  /// For a `Name`, and for a `BuiltIn`. A name that is built in has both.
  const Mention* mention = nullptr;
  const Vocabulary::Entry* entry = nullptr;
};

/// The names are those that the assembler met. The rest is told by its looks alone, so it is found in broken
/// text too, and in text that is never assembled.
std::vector<Token> tokens_of(std::string_view text, std::span<const Mention> mentions,
                             const Lexicon& lexicon);

/// A letter of any alphabet, a digit or `_`.
constexpr bool is_name_character(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || digit_value(c) < 10 || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}
constexpr bool is_among(char c, std::string_view marks) { return marks.find(c) != std::string_view::npos; }

}  // namespace asmkit::lsp
