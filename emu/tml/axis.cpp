#include "emu/tml/axis.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "base/fixed_point.hpp"

namespace asmkit::tml {
namespace {

/// The highest speed for the next sample from which the axis can still stop within `distance`. From a speed v
/// it brakes for n = v / a more samples, and so goes v + (v - a) + ... + (v - n a) in all.
std::int64_t speed_to_stop_within(std::int64_t distance, std::int64_t acceleration) {
  const auto braking_distance = [acceleration](std::int64_t samples) {
    return samples * (samples + 1) / 2 * acceleration;
  };
  auto samples = static_cast<std::int64_t>(
      std::sqrt(2 * static_cast<double>(distance) / static_cast<double>(acceleration)));
  while (braking_distance(samples) > distance) --samples;
  return (distance + braking_distance(samples)) / (samples + 1);
}

}  // namespace

void Axis::set_acceleration(std::int64_t acceleration) {
  constexpr std::int64_t any_change = std::int64_t{1} << 32;
  largest_change_ = acceleration == 0 ? any_change : std::abs(acceleration);
}

void Axis::move_by(std::int64_t distance, std::int64_t top_speed, std::int64_t acceleration) {
  target_ = (whole_counts() + distance) * fixed_point_one;
  cruise_speed_ = std::min<std::int64_t>(std::abs(top_speed), INT32_MAX);
  set_acceleration(acceleration);
}

void Axis::ramp_to(std::int64_t speed, std::int64_t acceleration) {
  target_.reset();
  cruise_speed_ = speed;
  set_acceleration(acceleration);
}

void Axis::halt() {
  travel_ = whole_counts() * fixed_point_one;
  target_.reset();
  speed_ = speed_change_ = cruise_speed_ = 0;
}

void Axis::renumber(std::int32_t position) {
  const std::int64_t shift = (position - whole_counts()) * fixed_point_one;
  travel_ += shift;
  if (target_) *target_ += shift;
}

std::int64_t Axis::wanted_speed() const {
  if (!target_) return cruise_speed_;
  const std::int64_t left = *target_ - travel_;
  const std::int64_t fastest = std::min(cruise_speed_, speed_to_stop_within(std::abs(left), largest_change_));
  return left < 0 ? -fastest : fastest;
}

void Axis::pass_sample() {
  speed_change_ = std::clamp(wanted_speed() - speed_, -largest_change_, largest_change_);
  speed_ += speed_change_;
  travel_ += speed_;
}

std::int64_t Axis::whole_counts() const {
  return (travel_ - speed_ / 2 + fixed_point_one / 2) >> fraction_bits;
}

std::int32_t Axis::position() const { return static_cast<std::int32_t>(whole_counts()); }

bool Axis::is_complete() const {
  return target_ ? travel_ == *target_ && speed_ == 0 : speed_ == cruise_speed_;
}

}  // namespace asmkit::tml
