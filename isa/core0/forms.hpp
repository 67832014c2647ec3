#pragma once

#include "isa/isa.hpp"

namespace asmkit::core0 {

/// The encodings among which `--relax` chooses for an opcode, and what the opcode does with the stack.
OpcodeRules rules_for(const Isa& isa, std::uint8_t opcode);

}  // namespace asmkit::core0
