#pragma once

#include "base/warnings.hpp"
#include "isa/core0/codec.hpp"

// A hazard is something a program does that goes wrong on the published hardware (uarc/core0 at 65bc567).
// The checker finds them in the source and the emulator in a run, and both give the advice that is here.

namespace asmkit::core0 {

/// The hazard that an instruction is if it runs while interrupts are enabled.
std::optional<Warning> hazard_if_interrupted(const Opcode& info);

Advice explain_hazard(Warning hazard);

}  // namespace asmkit::core0
