#pragma once

#include <cstdint>
#include <optional>

namespace asmkit::tml {

/// Statements take no time, so a loop with no `WAIT!` would never see an input change or the axis move. This
/// decides when such a loop must let a sample pass. A "state" is a hash of all that decides what the program
/// does next.
class LoopWatch {
 public:
  /// Counts a statement. A loop that keeps count never repeats a state, so after a great many statements they
  /// begin to take time. That comes much later in a program that has nothing to do with time.
  void saw_statement(bool is_timed) {
    constexpr std::uint64_t free_if_timed = 100'000;
    constexpr std::uint64_t free_otherwise = 50'000'000;
    constexpr std::uint64_t statements_per_sample = 100;
    if (++statements_ > (is_timed ? free_if_timed : free_otherwise) &&
        statements_ % statements_per_sample == 0)
      sample_is_due_ = true;
  }

  /// A loop that comes back to an earlier state can only be waiting. To find a cycle of any length with one
  /// stored state, that is replaced after 1, 2, 4, ... jumps (Brent's method).
  void saw_backward_jump(std::uint64_t state) {
    if (state == marked_) sample_is_due_ = true;
    if (++jumps_ < jumps_until_mark_) return;
    marked_ = state;
    jumps_ = 0;
    jumps_until_mark_ *= 2;
  }

  [[nodiscard]] bool sample_is_due() const { return sample_is_due_; }
  void let_sample_pass(std::uint64_t state_after) {
    const std::uint64_t statements = statements_;
    *this = {};
    statements_ = statements;
    marked_ = state_after;
  }

 private:
  std::uint64_t statements_ = 0;
  std::optional<std::uint64_t> marked_;
  std::uint64_t jumps_ = 0;
  std::uint64_t jumps_until_mark_ = 1;
  bool sample_is_due_ = false;
};

}  // namespace asmkit::tml
