#pragma once

#include "driver/inputs.hpp"
#include "object/formats/image_writer.hpp"

namespace asmkit {

/// Its `paths` may also be one image.
struct LoadRequest : ProgramRequest {
  /// Empty: the file beside the program image, if there is one.
  std::string data_path{};
  std::optional<Format> format{};
};

/// Reads an image in any format, or builds one from sources and objects. Call `load_board` first. Nothing
/// after errors. Throws Failure and UsageError.
std::optional<Image> load_program(const Workspace& workspace, const LoadRequest& request, Sources& sources,
                                  Diagnostics& diagnostics);

struct DisassembleRequest : LoadRequest {
  std::string output = "-";
  /// See `Target::disassemble_older`.
  bool older_generation = false;
};

/// Loads a program, and writes source that assembles to the same cells. Throws UsageError.
Outcome disassemble(const Workspace& workspace, DisassembleRequest request);

}  // namespace asmkit
