#pragma once

#include "asm/assembler.hpp"

namespace asmkit::chip32 {

std::optional<Object> assemble(const AssembleJob& job);
bool recognises(std::string_view path, std::string_view content);

}  // namespace asmkit::chip32
