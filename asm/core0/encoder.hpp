#pragma once

#include "asm/assembler.hpp"

namespace asmkit::core0 {

std::optional<Object> assemble(const AssembleJob& job);

}  // namespace asmkit::core0
