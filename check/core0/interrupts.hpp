#pragma once

#include "check/core0/flow_graph.hpp"

namespace asmkit::core0::checking {

/// Warns of handlers that change what the interrupted code relies on, and of the hardware's interrupt
/// hazards. False if an interrupt may send the program down a path that `graphs` does not have.
bool check_interrupts(const Program& program, const FlowGraphs& graphs, Findings& findings);

}  // namespace asmkit::core0::checking
