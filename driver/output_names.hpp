#pragma once

#include "driver/build.hpp"
#include "driver/file_guard.hpp"

namespace asmkit {

/// Where one link, or the assembly of one source into an object, writes.
struct OutputNames {
  /// The object, or the program image.
  std::string primary;
  /// A second file for the program image; empty if there is none.
  std::string copy;
  Format format = Format::Bin;
  /// Empty if the format or the target has no data image apart, or `primary` is a stream.
  std::string data;
  Format data_format = Format::Bin;
  /// Empty if none is wanted.
  std::string depfile;
};

/// Completes the names that `request` gives. `inputs` must be read, as a source can tell the target or name
/// its output. Throws UsageError.
OutputNames name_outputs(const BuildRequest& request, const Inputs& inputs, const std::string& first_input,
                         const FileSystem& files);

/// Claims the outputs that the command line names, which can be done before any input is read. Throws
/// Failure.
void claim_named_outputs(const BuildRequest& request, FileGuard& guard);
/// Claims the others. Throws Failure.
void claim_derived_outputs(const BuildRequest& request, const OutputNames& names, FileGuard& guard);

}  // namespace asmkit
