#pragma once

#include "base/diagnostics.hpp"
#include "object/formats/image_writer.hpp"

namespace asmkit {

/// The text format that `content` looks like, in whatever encoding; nothing if it looks like none.
std::optional<Format> sniff_text_format(std::string_view content);

/// The cells of one memory from address 0, each little-endian. Throws Failure, located for a text format.
Bytes read_memory(const Isa& isa, Memory memory, Format format, const std::string& name, std::string content,
                  Sources& sources, Diagnostics& diagnostics);

/// The error for a program image in a text format that gives no cell.
Failure no_program_in(const std::string& name);

}  // namespace asmkit
