#pragma once

#include "driver/dependencies.hpp"
#include "driver/inputs.hpp"

namespace asmkit {

/// A run of `asm`, `asm-link`, `uasm` or `bass`.
struct BuildRequest : ProgramRequest {
  /// Make an object of each source, and do not link.
  bool object_only = false;
  /// The program image and the data image, or the object. Those that are left out get names of their own.
  std::vector<std::string> outputs{};
  /// How many of the last of those the front end chose, and not the user.
  std::size_t default_outputs = 0;
  /// A file that the source names as its output is written even if `outputs` names another.
  bool obey_source_output = false;
  /// For the program image, if neither `outputs` nor the source names one. Empty: a name after the first
  /// input's.
  std::string unnamed_output{};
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
