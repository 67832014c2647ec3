#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::draft {

std::string disassemble(const Image& image);

}  // namespace asmkit::draft
