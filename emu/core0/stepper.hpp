#pragma once

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Starts a core afresh on `program`.
void start(const Shape& shape, Core& core, ByteView program);

/// Runs one instruction, or enters one handler, on the next core that is not waiting. If all wait, or the run
/// has ended, it returns nothing and `system.stop` says why. It also returns nothing, with no stop, once the
/// clock has reached `limit`.
///
/// The cores go in lock-step: in each round every core has a turn, and all begin in the same cycle. A round
/// takes as long as its slowest instruction.
std::optional<Event> step(System& system, Cycle limit);

/// One running core's turn in the present round. Nothing if it waits, or a fault ends the run.
std::optional<Event> take_turn(System& system, CoreIndex index);
/// The same, but for a fault it throws Trap, and the turn can then be taken again.
std::optional<Event> take_turn_or_trap(System& system, CoreIndex index);

/// Ends the core's program if its pc has left it.
void check_for_end(System& system, CoreIndex index);

}  // namespace asmkit::core0
