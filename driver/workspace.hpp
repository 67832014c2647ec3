#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "base/child_process.hpp"
#include "base/code_memory.hpp"
#include "base/file_system.hpp"

/// The driver is the toolchain as functions: `build`, `analyse` and `run`. A command line, an editor or a
/// test gives one a workspace and a request, and gets results that it owns.
namespace asmkit {

/// Where the toolchain works: all that the driver needs of the world around it.
struct Workspace {
  FileSystem& files;
  /// The folder that holds a standard library for each target. Empty if there is none.
  std::string library_root{};
  /// For `--device`. Not set where no program can be started.
  StartChild start_child{};
  /// For an emulator that compiles its programs. Not set where no machine code can be run.
  MakeCodeMemory make_code_memory = nullptr;
};

/// A request that makes no sense, whatever the files hold. On a command line it gives exit status 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What every result has: the diagnostics, and the text that they and all names point into.
struct Outcome {
  explicit Outcome(const DiagnosticOptions& options = {})
      : diagnostics(options.warnings, options.max_errors) {}

  [[nodiscard]] bool ok() const { return !diagnostics.failed(); }

  Sources sources;
  Diagnostics diagnostics;
};

/// Runs `work`. If it throws Failure or runs out of memory, that becomes an error, and the result is false.
bool attempt(Diagnostics& diagnostics, const std::function<void()>& work);

}  // namespace asmkit
