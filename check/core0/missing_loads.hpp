#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Gives `missing-load` for a `cv#` that comes before its routine's first load, unless a caller has loaded
/// something for it.
void check_missing_loads(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
