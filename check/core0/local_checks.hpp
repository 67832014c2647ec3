#pragma once

#include "check/core0/program.hpp"
#include "check/findings.hpp"

/// The checks that need no stack depths.
namespace asmkit::core0::checking {

void check_bare_opcodes(const Program& program, Findings& findings);
/// The hardware hazards that show in an instruction and its neighbours.
void check_hazards(const Program& program, Findings& findings);

}  // namespace asmkit::core0::checking
