#pragma once

#include "check/core0/labels.hpp"
#include "check/findings.hpp"

namespace asmkit::core0::checking {

/// Gives `unreachable` for each stretch of code that no path leads to.
void check_reachability(const Program& program, const Labels& labels, Findings& findings);

}  // namespace asmkit::core0::checking
