#pragma once

#include "isa/isa.hpp"
#include "object/formats/text_items.hpp"

/// The files of Verilog's `$readmemh` and `$writememh`: cells in hex, and `@ADDRESS` to move to another cell.
namespace asmkit {

/// Judges the start of a decoded file. It must not take a source for a list, and `10 20 add` is all hex.
bool looks_like_hex_list(std::string_view text);

/// Throws Failure.
Bytes read_hex_list(const Isa& isa, Memory memory, TextItems& items, Diagnostics& diagnostics);

}  // namespace asmkit
