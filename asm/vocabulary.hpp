#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace asmkit {

/// The words that a target's language has built in, and enough about its punctuation for an editor to colour
/// them, complete them and explain them.
struct Vocabulary {
  enum class Kind : std::uint8_t { Instruction, Keyword, Type, Variable, Function };

  struct Entry {
    Kind kind = Kind::Keyword;
    std::string spelling;
    /// One or more lines of plain text. A word with several forms has an entry for each.
    std::string reference{};

    [[nodiscard]] bool is_name() const { return kind == Kind::Variable || kind == Kind::Function; }
  };

  std::vector<Entry> entries{};
  /// Whether letter case means nothing in these words.
  bool any_case = true;
  /// Each begins a comment that ends with its line.
  std::vector<std::string_view> comment_marks{};
  /// `/* */`
  bool has_block_comments = false;
  /// A backslash in a string takes the next character with it.
  bool has_escapes = true;
  /// What a word may hold besides letters, digits and `_`.
  std::string_view word_marks = ".";
  /// What a word may begin with, and not hold, as a directive begins with `%`.
  std::string_view leading_marks{};
  /// After one of these comes a name, and never an instruction.
  std::string_view name_marks{};
  /// After one of these comes the name of a word on the stack.
  std::string_view stack_name_marks{};

  /// Adds entries with no reference. Blanks part the spellings.
  void add(Kind kind, std::string_view spellings);
};

/// The part that the targets with `%` directives share.
Vocabulary directive_vocabulary();

}  // namespace asmkit
