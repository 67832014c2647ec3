#pragma once

#include "driver/program_loader.hpp"
#include "tools/tool.hpp"

namespace asmkit {

/// A run of `asm-emu`.
struct EmulateRequest {
  LoadRequest load;
  MachineOptions machine;
  std::optional<std::uint64_t> max_steps;
  std::string input;
  std::string state;
  std::string trace;
  std::string profile;
  std::string coverage;
  bool hazards = false;
  bool debug = false;
  std::string commands;
};

/// Returns the exit status. Throws Failure and UsageError.
int emulate(Tool& tool, EmulateRequest request);

}  // namespace asmkit
