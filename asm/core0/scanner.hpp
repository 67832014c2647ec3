#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <string_view>

namespace asmkit::core0 {

/// Each is a rule of grammar.hpp, but `Instruction`, which is a `Named` whose head is a mnemonic.
enum class TokenForm : std::uint8_t {
  Instruction,
  Named,
  Definition,
  NumberPush,
  Anonymous,
  Text,
  AddressWord,
  NumberWord,
  AddressPush,
  ExpressionPush,
};

/// It has no defaults, so that an empty `TokenBatch` costs nothing to make.
struct ScannedToken {
  const char* start;
  std::uint32_t size;
  /// Of an `Instruction` or `Named`: what stands before its first colon. Otherwise 0.
  std::uint32_t head_size;
  TokenForm form;
  /// Of an `Instruction`.
  std::uint8_t opcode;

  [[nodiscard]] std::string_view text() const { return {start, size}; }
  [[nodiscard]] std::string_view head() const { return {start, head_size}; }
  /// What follows the head and the colon or sigil after it, which must be there.
  [[nodiscard]] std::string_view operand() const { return {start + head_size + 1, size - head_size - 1}; }
};

/// Tokens are scanned some way ahead of their use, so that the labels among them can be fetched from memory
/// all at once, and not one after the other.
class TokenBatch {
 public:
  /// The state of the parser's actions.
  struct Filler;

  /// Replaces the batch with the first tokens of `text`, and returns the text after them. It stops early
  /// only at a directive or at the end.
  std::string_view scan(std::string_view text);

  [[nodiscard]] bool is_full() const { return count_ == capacity; }
  [[nodiscard]] std::span<const ScannedToken> tokens() const { return std::span(tokens_).first(count_); }
  /// The positions of the tokens whose `operand` is likely to be a label.
  [[nodiscard]] std::span<const std::uint8_t> label_uses() const {
    return std::span(label_uses_).first(label_use_count_);
  }

 private:
  static constexpr std::size_t capacity = 64;

  std::array<ScannedToken, capacity> tokens_;
  std::size_t count_ = 0;
  std::array<std::uint8_t, capacity> label_uses_;
  std::size_t label_use_count_ = 0;
};

/// Returns the text from the next directive on.
std::string_view skip_tokens(std::string_view text);

/// The labels that a file defines whose names could be read as numbers.
std::set<std::string_view> find_numeric_labels(std::string_view text);

}  // namespace asmkit::core0
