#pragma once

#include "object/image.hpp"

/// Technosoft's EEPROM image. A block is an address and then the words that go there, in hex and one to a
/// line; an empty line ends it. Both functions throw Failure.
namespace asmkit {

std::string write_sw(const Image& image, Memory memory);
Image read_sw(const Isa& isa, const std::string& name, std::string content, Sources& sources);

}  // namespace asmkit
