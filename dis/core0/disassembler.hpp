#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::core0 {

std::string disassemble(const Image& image);

}  // namespace asmkit::core0
