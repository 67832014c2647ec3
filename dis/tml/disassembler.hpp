#pragma once

#include "dis/disassembler.hpp"

namespace asmkit::tml {

std::string disassemble(const Image& image);
/// For the older generation of drives, whose instructions for inputs have other lengths.
std::string disassemble_older(const Image& image);

}  // namespace asmkit::tml
