#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Warns where a routine that is called again from inside its own loop can come to that loop's end without
/// opening it. That ends a turn of the loop that the outer call has open.
void check_reentered_loops(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
