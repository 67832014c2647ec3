#pragma once

#include "driver/run.hpp"
#include "tools/tool.hpp"

namespace asmkit {

/// Those of `asm-emu` that say what to run, and how.
void add_run_options(Tool& tool, RunRequest& request);
/// The same options, when an editor gives them. Throws UsageError.
RunRequest parse_run_options(const std::vector<std::string>& arguments);

}  // namespace asmkit
