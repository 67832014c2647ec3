#pragma once

#include "check/core0/routine.hpp"

namespace asmkit::core0::checking {

/// Follows routines that call one another from their base cases upwards. Warns of a recursion that has no
/// base case. Returns the net effect on the dstack of each recursive routine that has no `%effect`, if all
/// its paths agree on one.
std::map<Address, std::int64_t> check_recursion(const Knowledge& knowledge);

}  // namespace asmkit::core0::checking
