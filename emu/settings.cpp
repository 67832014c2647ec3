#include "emu/settings.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {

std::uint64_t setting_number(std::string_view flag, std::string_view text, std::uint64_t most) {
  const auto number = parse_unsigned(text);
  if (!number || *number > most)
    throw Failure(fmt::format("{}: {} is not a number from 0 to {:#x}", flag, quote(text), most));
  return *number;
}

std::pair<std::string_view, std::string_view> setting_pair(std::string_view flag, std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos || equals + 1 == text.size())
    throw Failure(fmt::format("{}: {} needs '=' and a value", flag, quote(text)));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

Clock read_clock(const MachineOptions& options) {
  Clock clock{std::time(nullptr)};
  for (const auto& [flag, text] : options.settings) {
    if (flag == "--clock") clock.seconds = static_cast<std::time_t>(setting_number(flag, text, UINT32_MAX));
  }
  gmtime_r(&clock.seconds, &clock.utc);
  return clock;
}

}  // namespace asmkit
