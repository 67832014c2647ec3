#pragma once

#include "check/core0/flow_graph.hpp"

namespace asmkit::core0::checking {

/// Warns, once for the program, of a `cv#` that is sure to find its conveyor slot empty.
void check_empty_slots(const Program& program, const FlowGraphs& graphs, Findings& findings);

}  // namespace asmkit::core0::checking
