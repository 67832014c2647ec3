#pragma once

#include <cstdint>
#include <optional>

namespace asmkit::tml {

/// An ideal axis: it is always just where its motion profile says. Positions are whole encoder counts. Speeds
/// and accelerations are fixed-point numbers, in counts a sample and counts a sample squared.
class Axis {
 public:
  /// Goes `distance` further at no more than `top_speed`, and stops exactly there. Here and below, an
  /// acceleration of 0 changes the speed within one sample.
  void move_by(std::int64_t distance, std::int64_t top_speed, std::int64_t acceleration);
  void ramp_to(std::int64_t speed, std::int64_t acceleration);
  /// Stands still at once, and forgets its goal.
  void halt();
  /// Gives the present position another number. The motion goes on as it would have.
  void renumber(std::int32_t position);
  void pass_sample();

  /// It wraps, as a drive's does.
  [[nodiscard]] std::int32_t position() const;
  [[nodiscard]] std::int64_t speed() const { return speed_; }
  /// How the speed changed in the last sample, until the motion is complete.
  [[nodiscard]] std::int64_t acceleration() const { return is_complete() ? 0 : speed_change_; }
  [[nodiscard]] bool seeks_position() const { return target_.has_value(); }
  /// It stands at its target, or has reached its speed.
  [[nodiscard]] bool is_complete() const;

 private:
  [[nodiscard]] std::int64_t whole_counts() const;
  [[nodiscard]] std::int64_t wanted_speed() const;
  void set_acceleration(std::int64_t acceleration);

  /// The speeds at the ends of all samples, added up. Since the speed changes evenly within a sample, the
  /// axis itself is half of its present speed behind this. Planning on the sum needs only integers, so it is
  /// exact.
  std::int64_t travel_ = 0;
  /// What `travel_` is to come to.
  std::optional<std::int64_t> target_;
  std::int64_t speed_ = 0;
  std::int64_t speed_change_ = 0;
  /// With a target, the speed not to exceed. Without one, the speed to reach.
  std::int64_t cruise_speed_ = 0;
  std::int64_t largest_change_ = 1;
};

}  // namespace asmkit::tml
