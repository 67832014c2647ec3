#pragma once

#include "asm/assembler.hpp"

namespace asmkit::draft {

std::optional<Object> assemble(const AssembleJob& job);

}  // namespace asmkit::draft
