#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Warns of those `Knowledge::uneven_loops` and `uneven_returns` that cannot be meant.
void check_uneven_depths(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
