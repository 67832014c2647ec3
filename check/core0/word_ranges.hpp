#pragma once

#include <array>
#include <compare>
#include <optional>
#include <span>
#include <vector>

#include "check/core0/program.hpp"

// To count a loop's turns, the timing needs to know what is on the dstack. It keeps for each word the least
// and the greatest value that it can have.

namespace asmkit::core0::timing {

/// The values that a word can have, read as unsigned.
struct WordRange {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  static WordRange exactly(std::uint64_t value) { return {value, value}; }
  [[nodiscard]] bool is_constant() const { return low == high; }
  /// A wider range is what is left of an unknown word after a shift or so. As a loop's count it would give a
  /// true bound, but one of no use.
  [[nodiscard]] bool is_narrow() const { return high - low <= std::uint64_t{1} << 20; }
  // NOLINTNEXTLINE(modernize-use-nullptr): the check misreads a defaulted comparison
  friend auto operator<=>(const WordRange&, const WordRange&) = default;
};

/// What to keep of a word that has different ranges on two paths.
enum class Joining : std::uint8_t {
  /// The smallest range that holds both.
  Cover,
  /// Nothing, so that joining the turns of a loop soon changes no more.
  Forget,
};

/// The top of the dstack in a routine, and how it stands to the caller's.
class RangeStack {
 public:
  /// `arguments` are the caller's top words, top last.
  RangeStack(unsigned word_bits, std::span<const WordRange> arguments);

  /// The range of a word of which nothing is known.
  [[nodiscard]] WordRange any() const { return {0, ~std::uint64_t{0} >> (64 - word_bits_)}; }
  [[nodiscard]] WordRange top(std::size_t below = 0) const;
  /// At most `count` words from the top, top last, less the deepest if nothing is known of them.
  [[nodiscard]] std::span<const WordRange> known_top(std::size_t count) const;

  void push(WordRange word);
  /// Does what the instruction does to the dstack.
  void apply(const checking::Code& code);
  /// Whether the branch is taken, if the words that it is about to take decide that.
  [[nodiscard]] std::optional<bool> takes_branch(const Opcode& branch) const;
  /// Does a branch that the ranges did not decide. If it compares copies, their originals are limited to the
  /// values that send it this way.
  void apply_open_branch(const checking::Code& code, bool taken);
  /// Some word has fewer values left than the one at its depth in `earlier`.
  [[nodiscard]] bool has_narrowed_since(const RangeStack& earlier) const;
  /// Does what a routine did whose own stack came to be `returned`.
  void apply_call(const RangeStack& returned);
  void join(const RangeStack& other, Joining joining);

  friend bool operator==(const RangeStack&, const RangeStack&) = default;

 private:
  void drop(std::size_t count);
  /// Takes words from the caller until there are `count`.
  void reach(std::size_t count);
  void limit_size();
  /// For the word `below` the top, which is 0 or 1.
  void limit_original(std::size_t below, WordRange limit);
  [[nodiscard]] WordRange result_of(const checking::Code& code) const;
  [[nodiscard]] WordRange calculate(Id operation, WordRange a, WordRange b) const;

  /// Top last.
  std::vector<WordRange> words_;
  /// How many of the caller's words those have replaced. Nothing if paths disagree on the depth.
  std::optional<std::size_t> replaced_;
  /// For the top word and the second: how far below it lies the word that it is a copy of. 0 if not known.
  std::array<std::size_t, 2> originals_{};
  unsigned word_bits_;
};

}  // namespace asmkit::core0::timing
