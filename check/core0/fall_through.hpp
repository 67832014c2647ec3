#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Gives `fall-through` for those of `Knowledge::run_ons` that do not look meant.
void check_run_ons(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
