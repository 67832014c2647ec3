#pragma once

#include "check/core0/labels.hpp"
#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Follows each label's address to where it is used, and gives `wrong-memory`, `swapped-write`, and
/// `missing-load` for an address that is used as a value.
void check_addresses(const Knowledge& knowledge, const Labels& labels);

}  // namespace asmkit::core0::checking
