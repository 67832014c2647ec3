#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Gives `loop-index` for an `i#` whose loop is open for none of its callers.
void check_loop_indexes(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
