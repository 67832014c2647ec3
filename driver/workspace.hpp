#pragma once

#include <stdexcept>
#include <string>

#include "base/file_system.hpp"

namespace asmkit {

/// Where the toolchain works: all that the driver needs of the world around it.
struct Workspace {
  FileSystem& files;
  /// The folder that holds a standard library for each target. Empty if there is none.
  std::string library_root{};
};

/// A request that makes no sense, whatever the files hold. On a command line it gives exit status 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace asmkit
