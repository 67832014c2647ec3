#pragma once

#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0::ir {

/// Removes the operations whose results nothing uses. Small ones that only exits use move into those exits:
/// a loop that counts something then adds up its turns when it is left, and not in each turn.
void thin_out(Trace& trace);

}  // namespace asmkit::core0::ir
