#pragma once

#include "driver/inputs.hpp"
#include "object/formats/image_writer.hpp"

namespace asmkit {

struct DepfileOptions {
  bool wanted = false;
  bool phony = false;
  std::string path;
  /// Already escaped.
  std::vector<std::string> targets;
};

/// A run of `asm`, `asm-link` or `uasm`.
struct BuildRequest {
  std::vector<std::string> inputs;
  std::vector<std::string> library_directories;
  std::vector<std::string> libraries;
  InputOptions input;
  bool object_only = false;
  LinkOptions link;

  std::vector<std::string> outputs;
  std::optional<Format> format;
  bool pad = false;
  bool strip = false;
  std::string map;
  std::string listing;
  bool stack_usage = false;
  DepfileOptions depfile;
};

/// Writes all the outputs, or reports errors and removes them. Throws UsageError.
void build(const Workspace& workspace, BuildRequest request, Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit
