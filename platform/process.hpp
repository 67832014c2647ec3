#pragma once

#include <string>

namespace asmkit::platform {

/// The absolute path of the running program; empty if the system does not tell.
std::string program_path();

}  // namespace asmkit::platform
