#pragma once

#include "driver/inputs.hpp"
#include "object/formats/image_writer.hpp"

namespace asmkit {

struct LoadRequest {
  std::vector<std::string> paths;
  /// Empty: the file beside the program image, if there is one.
  std::string data_path;
  std::optional<Format> format;
  InputOptions input;
  LinkOptions link;
};

struct LoadedProgram {
  Image image;
  /// Every file that was read.
  std::vector<std::string> paths;
};

/// Reads an image in any format, or builds one from sources and objects. Nothing after errors. Throws
/// Failure and UsageError.
std::optional<LoadedProgram> load_program(const Workspace& workspace, const LoadRequest& request,
                                          Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit
