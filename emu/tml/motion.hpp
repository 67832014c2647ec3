#pragma once

#include <utility>

#include "emu/tml/axis.hpp"
#include "emu/tml/records.hpp"

namespace asmkit::tml {

/// The part of a drive that its program gives commands to: the clock, the axis, inputs and outputs, and the
/// monitor that watches for one event. It shows itself to the program in the predefined variables.
class Motion {
 public:
  /// Something that the user should know about the statement at `address`, such as that it is not modelled.
  struct Remark {
    Word address = 0;
    std::string_view text;
    std::string_view hint{};
  };

  Motion(std::shared_ptr<const Setup> setup, Memories& memories);

  // motion.cpp
  /// Logs the drive command at `address`, and does whatever it asks of this part of the drive.
  void obey(const Instruction& instruction, Word address, Memories& memories);
  void pass_sample(Memories& memories);
  /// Notices a position that the program or the user has stored in APOS.
  void adopt_position(Memories& memories);
  void remark(const Remark& remark) { remarks_.push_back(remark); }
  std::vector<Remark> take_remarks() { return std::exchange(remarks_, {}); }

  // events.cpp
  /// Whether the `WAIT!` at `address` is over. One that only the unmodelled could end is, with a remark.
  bool ends_wait(Word address, bool has_time_limit, Memories& memories);
  /// The statement that armed the monitor, while its event is still to come.
  [[nodiscard]] const Instruction* awaited() const { return event_ && !occurred_ ? &*event_ : nullptr; }

  [[nodiscard]] Samples time() const { return time_; }
  [[nodiscard]] const Axis& axis() const { return axis_; }
  [[nodiscard]] bool is_off() const { return is_off_; }
  [[nodiscard]] Word outputs() const { return outputs_; }
  [[nodiscard]] const CommandLog& log() const { return log_; }
  /// From the start until now, if the setup asks for them.
  [[nodiscard]] std::vector<MotionPoint> points(const Memories& memories) const;

 private:
  /// An `UPD!` or a `STOP!` that waits for the event.
  struct Action {
    Id id;
    Word address;
  };

  // motion.cpp
  void carry_out(const Instruction& instruction, Word address, Memories& memories);
  void update(Word address, Memories& memories);
  void stop(Memories& memories);
  void leave_the_model();
  void reset(Memories& memories);
  void apply(const Change& change, Memories& memories);
  void apply_due_changes(Memories& memories);
  /// Writes the axis's variables.
  void publish(Memories& memories);
  void log_action(const Action& action, const Memories& memories);
  [[nodiscard]] MotionPoint point(const Memories& memories) const;

  // events.cpp
  void arm(const Instruction& event, Memories& memories);
  void watch_for_event(Memories& memories);
  void occur(Memories& memories);
  [[nodiscard]] bool condition_holds(const Instruction& event, const Memories& memories) const;
  /// Empty if the emulator can tell when the event comes.
  [[nodiscard]] std::string_view why_unknowable(const Instruction& event) const;

  std::shared_ptr<const Setup> setup_;
  Samples time_ = 0;
  /// The first change of the script that is still to come.
  std::size_t next_change_ = 0;
  Word outputs_ = 0;
  /// A bit for each of `switch_names`.
  unsigned switches_ = 0;

  Axis axis_;
  /// Only AXISOFF keeps the axis from moving, so that a part of a program can be run by itself.
  bool is_off_ = false;
  /// False while homing, or a mode that we do not model, is in charge of the axis.
  bool is_modelled_ = true;
  /// The position at the last update, from which RPOS counts.
  std::int64_t origin_ = 0;

  std::optional<Instruction> event_;
  bool occurred_ = false;
  std::optional<Action> action_;

  CommandLog log_;
  SharedLog<MotionPoint, most_motion_points> points_;
  std::vector<Remark> remarks_;
};

/// The bits of the inputs that a statement names. An older drive has them in a port, in data memory.
Word inputs_named_by(const Instruction& instruction, const Memories& memories);

}  // namespace asmkit::tml
