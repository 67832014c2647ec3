#pragma once

#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0 {

class HazardMonitor;

/// What translated code does besides running the program. Most of it comes down to leaving an instruction to
/// the stepper if it would be of interest.
struct Probes {
  /// No instruction at these addresses of the core is run.
  std::vector<Address> barriers{};
  /// No store to these words of data memory is made.
  std::vector<Address> watched{};
  /// If set, no instruction is run that has a new hazard, and the monitor is kept up to date.
  HazardMonitor* hazards = nullptr;
  /// If set, the log gets a passage for each stretch that is run, and no instruction is run that takes a
  /// stack deeper than `deepest`.
  Stretches* stretches = nullptr;
  const ir::PerStack<Word>* deepest = nullptr;
  /// Other cores run too. The budget counts steps, and buses are left alone. The log gets each word that is
  /// overwritten, after its address, and the budget at each instruction of two cycles, after `slow_step`.
  bool in_company = false;
  /// If set, its products are worked out in the trace itself.
  std::optional<devices::DeviceSet::UnwatchedCoprocessor> coprocessor{};

  static constexpr Word slow_step = ~Word{0};
  static constexpr std::size_t most_watched = 16;

  friend bool operator==(const Probes&, const Probes&) = default;
};

}  // namespace asmkit::core0
