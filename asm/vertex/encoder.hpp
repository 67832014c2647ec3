#pragma once

#include "asm/assembler.hpp"

namespace asmkit::vertex {

std::optional<Object> assemble(const AssembleJob& job);
bool recognises(std::string_view path, std::string_view content);

}  // namespace asmkit::vertex
