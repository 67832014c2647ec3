#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::tml {

std::string disassemble(const Image& image);

}  // namespace asmkit::tml
