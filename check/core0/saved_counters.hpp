#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Pairs each `pop#` with its `push#`, and gives `wrong-pop`.
void check_saved_counters(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
