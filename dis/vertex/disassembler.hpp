#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::vertex {

std::string disassemble(const Image& image);

}  // namespace asmkit::vertex
