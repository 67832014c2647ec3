#pragma once

#include "driver/dependencies.hpp"
#include "driver/inputs.hpp"

namespace asmkit {

/// A run of `asm`, `asm-link` or `uasm`.
struct BuildRequest : ProgramRequest {
  /// Make an object of each source, and do not link.
  bool object_only = false;
  /// The program image and the data image, or the object. Those that are left out get names of their own.
  std::vector<std::string> outputs{};
  /// How many of the last of those the front end chose, and not the user.
  std::size_t default_outputs = 0;
  std::optional<Format> format{};
  bool pad = false;
  bool strip = false;
  std::string map{};
  std::string listing{};
  bool stack_usage = false;
  DepfileOptions depfile{};
  /// Files that the caller has read, and that no output may replace.
  std::vector<std::string> other_inputs{};
};

/// Writes all the outputs, or reports errors. Throws UsageError.
Outcome build(const Workspace& workspace, BuildRequest request);

}  // namespace asmkit
