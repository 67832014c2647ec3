#pragma once

#include "emu/chip32/bridge.hpp"
#include "emu/chip32/slots.hpp"
#include "emu/settings.hpp"

namespace asmkit::chip32 {

/// What surrounds the VM in an Analogue Pocket, as the command line sets it up.
struct Pocket {
  struct Dump {
    std::uint32_t address;
    std::uint32_t size;
    std::string path;
  };

  /// Throws Failure.
  explicit Pocket(const MachineOptions& options);

  Clock clock;
  Slots slots;
  Bridge presets;
  std::vector<Dump> dumps;
  bool whole_messages = false;
  bool wants_summary = false;
};

}  // namespace asmkit::chip32
