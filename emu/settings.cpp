#include "emu/settings.hpp"

#include <fmt/format.h>

#include <chrono>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {

std::uint64_t setting_number(std::string_view flag, std::string_view text, std::uint64_t most) {
  const auto number = parse_unsigned(text);
  if (!number || *number > most)
    throw Failure(ErrorCode::Usage,
                  fmt::format("{}: {} is not a number from 0 to {:#x}", flag, quote(text), most));
  return *number;
}

std::pair<std::string_view, std::string_view> setting_pair(std::string_view flag, std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos || equals + 1 == text.size())
    throw Failure(ErrorCode::Usage, fmt::format("{}: {} needs '=' and a value", flag, quote(text)));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

Clock read_clock(const MachineOptions& options) {
  namespace chrono = std::chrono;
  chrono::sys_seconds now = chrono::floor<chrono::seconds>(chrono::system_clock::now());
  for (const auto& [flag, text] : options.settings) {
    if (flag == "--clock")
      now = chrono::sys_seconds(
          chrono::seconds(static_cast<std::int64_t>(setting_number(flag, text, UINT32_MAX))));
  }
  const chrono::sys_days midnight = chrono::floor<chrono::days>(now);
  const chrono::year_month_day date(midnight);
  const auto seconds_today = static_cast<int>((now - midnight).count());
  return {.unix_seconds = now.time_since_epoch().count(),
          .year = static_cast<int>(date.year()),
          .month = static_cast<int>(static_cast<unsigned>(date.month())),
          .day = static_cast<int>(static_cast<unsigned>(date.day())),
          .hour = seconds_today / 3600,
          .minute = seconds_today / 60 % 60,
          .second = seconds_today % 60};
}

}  // namespace asmkit
