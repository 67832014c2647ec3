#pragma once

#include "emu/machine.hpp"

/// Reads the values of the flags that only some targets have. Each function throws Failure for a bad one.
namespace asmkit {

std::uint64_t setting_number(std::string_view flag, std::string_view text, std::uint64_t most);
/// Splits "A=B" at its first `=`.
std::pair<std::string_view, std::string_view> setting_pair(std::string_view flag, std::string_view text);

/// The time that a program sees, in UTC. It stands still during a run, so that the run can be repeated.
struct Clock {
  std::int64_t unix_seconds = 0;
  int year = 1970;
  /// Both count from 1.
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
};

/// What `--clock` says, or else the present time.
Clock read_clock(const MachineOptions& options);

}  // namespace asmkit
