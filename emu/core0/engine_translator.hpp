#pragma once

#include "emu/core0/engine_operations.hpp"

namespace asmkit::core0::threaded {

/// One instruction on a trace's path.
struct PathStep {
  Instruction instruction;
  Address address = 0;
  /// Where a branch or loop goes if it leaves the path.
  Trace* target = nullptr;
  /// A return whose call is on the path too.
  bool known_return = false;
  /// If it reaches the end of a loop, and the path goes on into the next turn: the code after that loop, and
  /// the loop's first address.
  Trace* loop_end = nullptr;
  Address loop_first = 0;
  /// The cycles that the rest of the path takes.
  std::uint8_t cycles_after = 0;
};

/// False for what is left to the stepper.
bool can_translate(const Shape& shape, Id id);

/// `onward` is the trace to go to after the path. It is null if the path's last instruction decides that.
std::vector<Operation> translate(const Shape& shape, std::span<const PathStep> path, Trace* onward);

}  // namespace asmkit::core0::threaded
