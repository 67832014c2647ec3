#pragma once

#include "driver/run.hpp"
#include "emu/debugger/debugger.hpp"

namespace asmkit {

struct DebugSession {
  const Inspector& inspector;
  FileSystem& files;
  /// Receives the file of commands, so that an error can point into it.
  Sources& sources;
  DebuggerOptions options;
  /// A file of commands to begin with; empty for none.
  std::string commands{};
  std::string console_input = "-";
  /// If set, it is given the machine as the session leaves it.
  std::function<void(const Machine& machine)> on_end{};
};

/// Runs the debugger on the session's commands, and then on those from the terminal or a pipe. Returns the
/// exit status. Throws Failure.
int debug_session(const DebugSession& session);
/// The same for a run of `asm-emu`, whose state is saved at the end.
int debug_session(Emulation& emulation, const std::string& commands);

}  // namespace asmkit
