#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::chip32 {

std::string disassemble(const Image& image);

}  // namespace asmkit::chip32
