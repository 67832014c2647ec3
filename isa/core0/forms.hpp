#pragma once

#include "isa/isa.hpp"

namespace asmkit::core0 {

/// The spellings among which `--relax` chooses for an opcode, shortest first.
std::vector<Form> forms_of(const Isa& isa, std::uint8_t opcode);

}  // namespace asmkit::core0
