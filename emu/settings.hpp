#pragma once

#include <ctime>

#include "emu/machine.hpp"

/// For the values of a target's own flags. The functions throw Failure.
namespace asmkit {

std::uint64_t setting_number(std::string_view flag, std::string_view text, std::uint64_t most);
/// "A=B".
std::pair<std::string_view, std::string_view> setting_pair(std::string_view flag, std::string_view text);

struct Clock {
  std::time_t seconds = 0;
  std::tm utc{};
};
/// What `--clock` says, or else the present time.
Clock read_clock(const MachineOptions& options);

}  // namespace asmkit
