#pragma once

#include <random>

#include "test/support/toolchain.hpp"

namespace asmkit::testing {

/// Gives the same numbers with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : numbers_(seed) {}

  std::uint64_t any() { return numbers_(); }
  std::uint64_t below(std::uint64_t limit) { return any() % limit; }
  bool one_in(std::uint64_t tries) { return below(tries) == 0; }
  template <typename T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::mt19937_64 numbers_;
};

/// A uart on bus 0, timers on buses 4 and 6, and a port on bus 5, each with a timing of its own.
Board busy_board(std::uint64_t seed);

/// Runs a core0 program on each executor: freely, in slices, with hazards, with a profile and coverage, and
/// in the debugger, forwards and backwards. Returns the first thing that differs from the stepper, or an
/// empty text. The seed chooses the slices and what the debugger is asked.
std::string find_disagreement(const Image& image, RunSettings settings, std::uint64_t seed);

}  // namespace asmkit::testing
