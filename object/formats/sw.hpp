#pragma once

#include "object/image.hpp"

/// Technosoft's EEPROM image: blocks of an address and the words from there, in hex, each on a line.
/// Both functions throw Failure.
namespace asmkit {

std::string write_sw(const Image& image, Memory memory);
Image read_sw(const Isa& isa, const std::string& name, std::string content, Sources& sources);

}  // namespace asmkit
