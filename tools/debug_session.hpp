#pragma once

#include "driver/run.hpp"

namespace asmkit {

/// Runs the debugger on commands from the file `commands`, if that is not empty, and then from the terminal
/// or a pipe. Returns the exit status. Throws Failure.
int debug_session(Emulation& emulation, const std::string& commands);

}  // namespace asmkit
