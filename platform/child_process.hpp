#pragma once

#include "base/child_process.hpp"

namespace asmkit::platform {

/// Gives `command` to /bin/sh, or to cmd.exe. The child shares our standard error. Throws Failure.
std::unique_ptr<ChildProcess> start_child(const std::string& command);

}  // namespace asmkit::platform
