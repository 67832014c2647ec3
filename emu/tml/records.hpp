#pragma once

#include "emu/shared_log.hpp"
#include "emu/tml/setup.hpp"

// What a run leaves behind for `--state` and `--motion`.

namespace asmkit::tml {

/// What an update makes take effect.
struct Parameters {
  /// "PP" for MODE PP, and so on; empty if no mode has been chosen.
  std::string_view mode;
  bool absolute = false;
  std::int64_t position = 0;
  std::int64_t speed = 0;
  std::int64_t acceleration = 0;

  friend bool operator==(const Parameters&, const Parameters&) = default;
};

struct LoggedCommand {
  Samples time = 0;
  Word address = 0;
  std::string statement{};
  std::int32_t position = 0;
  /// What the variable that it reads held.
  std::optional<std::int64_t> value{};
  bool value_is_fixed = false;
  std::optional<Parameters> parameters{};
  /// This is when an earlier `UPD!` or `STOP!` took effect.
  bool on_event = false;

  friend bool operator==(const LoggedCommand&, const LoggedCommand&) = default;
};
using CommandLog = SharedLog<LoggedCommand, 100'000>;

/// The drive at one sample, after the statements that ran in it.
struct MotionPoint {
  std::int32_t position = 0;
  /// Fixed-point.
  std::int32_t speed = 0;
  Word inputs = 0;
  Word outputs = 0;

  friend bool operator==(const MotionPoint&, const MotionPoint&) = default;
};
inline constexpr std::size_t most_motion_points = 4'000'000;

/// `points` has one for each sample from 0, and is not empty.
std::string motion_csv(std::span<const MotionPoint> points, const Setup& setup);
std::string motion_svg(std::span<const MotionPoint> points, const Setup& setup);

}  // namespace asmkit::tml
