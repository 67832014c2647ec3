#pragma once

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Starts a core afresh on `program`.
void start(const Shape& shape, Core& core, ByteView program);

/// The reference for what the machine does: one event of the next core that can make one. Nothing, with
/// `system.stop` set, if none can.
std::optional<Event> step(System& system);

/// Ends the core's program if its pc has left it.
void check_for_end(System& system, CoreIndex index);

}  // namespace asmkit::core0
