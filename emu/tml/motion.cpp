#include "emu/tml/motion.hpp"

#include "emu/tml/built_ins.hpp"

namespace asmkit::tml {
namespace {

constexpr std::string_view mode_prefix = "MODE ";
constexpr std::string_view position_mode = "PP";
constexpr std::string_view speed_mode = "SP";

/// A program may also set MCR by hand, so the mode is whichever MODE statement would leave it as it is.
std::string_view mode_in(Word mode_register) {
  constexpr Word bits_of_the_mode = 0x873F;
  for (const Form& form : all_forms()) {
    if (!form.spelling.starts_with(mode_prefix)) continue;
    const int after = (mode_register & form.implied[0]) | form.implied[1];
    if (((after ^ mode_register) & bits_of_the_mode) == 0) return form.spelling.substr(mode_prefix.size());
  }
  return {};
}

Parameters pending_parameters(const Memories& memories) {
  constexpr Word absolute_bit = 0x2000;
  const auto mode_register = static_cast<Word>(memories.get(built_in::mode));
  return {mode_in(mode_register), (mode_register & absolute_bit) != 0,
          memories.get(built_in::commanded_position), memories.get(built_in::commanded_speed),
          memories.get(built_in::commanded_acceleration)};
}

}  // namespace

Word inputs_named_by(const Instruction& instruction, const Memories& memories) {
  const Form& form = *instruction.form;
  if (form.has('r'))
    return static_cast<Word>(memories.word(Memory::Data, instruction['r']) & instruction['a']);
  return static_cast<Word>(memories.get(built_in::inputs) & instruction[form.has('j') ? 'j' : 'k']);
}

Motion::Motion(std::shared_ptr<const Setup> setup, Memories& memories) : setup_(std::move(setup)) {
  apply_due_changes(memories);
  adopt_position(memories);
}

void Motion::obey(const Instruction& instruction, Word address, Memories& memories) {
  const Form& form = *instruction.form;
  adopt_position(memories);
  log_.add_made_by([&] {
    LoggedCommand entry{time_, address, setup_->variables.statement(instruction), axis_.position()};
    if (form.id == Id::Update) entry.parameters = pending_parameters(memories);
    if (has_source(form) && form.id != Id::RemoteGet) {
      entry.value = memories.variable(instruction, 's');
      const Variable* source = setup_->variables.at({static_cast<Word>(instruction['s']), form.wide});
      entry.value_is_fixed = source != nullptr && source->type == Type::Fixed;
    }
    return entry;
  });
  carry_out(instruction, address, memories);
}

void Motion::carry_out(const Instruction& instruction, Word address, Memories& memories) {
  const Id id = instruction.form->id;
  if (id >= Id::OnMotionComplete && id <= Id::OnSwitch) return arm(instruction, memories);
  switch (id) {
    case Id::Mode:
      memories.set(built_in::mode, (memories.get(built_in::mode) & instruction['a']) | instruction['o']);
      break;
    case Id::AxisOn: is_off_ = false; break;
    case Id::AxisOff:
      is_off_ = true;
      axis_.halt();
      publish(memories);
      break;
    case Id::Update: update(address, memories); break;
    case Id::Stop: stop(memories); break;
    case Id::UpdateOnEvent:
    case Id::StopOnEvent: action_ = Action{id, address}; break;
    case Id::SetPosition:
      memories.set(built_in::position, memories.source_or(instruction, 'i'));
      adopt_position(memories);
      break;
    case Id::Homing:
      leave_the_model();
      publish(memories);
      break;
    case Id::Reset: reset(memories); break;
    case Id::ResetFault: memories.set(built_in::errors, 0); break;
    case Id::WriteOutputs:
      outputs_ =
          static_cast<Word>((outputs_ & ~instruction['k']) |
                            (static_cast<Word>(memories.source_or(instruction, 'a')) & instruction['k']));
      break;
    case Id::RemoteGet:
      remark({address, "other axes are not modelled, so the variable keeps its value",
              "--set or --at can give it one"});
      break;
    default: break;  // the log is all that it changes
  }
}

void Motion::update(Word address, Memories& memories) {
  const Parameters pending = pending_parameters(memories);
  origin_ = axis_.position();
  is_modelled_ = true;
  if (pending.mode == position_mode) {
    const std::int64_t distance = pending.position - (pending.absolute ? origin_ : 0);
    axis_.move_by(distance, pending.speed, pending.acceleration);
    if (pending.speed == 0 && distance != 0) {
      remark({address, "CSPD is 0, so the axis will not arrive",
              "if the drive has its speed from its setup, give that with --set CSPD=VALUE"});
    }
  } else if (pending.mode == speed_mode) {
    axis_.ramp_to(pending.speed, pending.acceleration);
  } else {
    leave_the_model();
    if (pending.mode.empty()) remark({address, "MCR holds no mode that we know, so the axis stands still"});
  }
  if (pending.acceleration == 0 && !axis_.is_complete()) {
    remark({address, "CACC is 0, so the speed changes at once",
            "if the drive has its acceleration from its setup, give that with --set CACC=VALUE"});
  }
  publish(memories);
}

void Motion::stop(Memories& memories) {
  is_modelled_ = true;
  axis_.ramp_to(0, memories.get(built_in::commanded_acceleration));
}

void Motion::leave_the_model() {
  is_modelled_ = false;
  axis_.halt();
}

void Motion::reset(Memories& memories) {
  const std::int64_t inputs = memories.get(built_in::inputs);
  const unsigned switches = switches_;
  memories.clear_data();
  // What was preset stands for the drive's setup, which it loads again. The wires stay as they are.
  for (const Change& change : setup_->script) {
    if (change.time > 0) break;
    apply(change, memories);
  }
  memories.set(built_in::inputs, inputs);
  switches_ = switches;
  outputs_ = 0;
  axis_ = {};
  origin_ = 0;
  is_off_ = false;
  is_modelled_ = true;
  event_.reset();
  action_.reset();
}

void Motion::apply(const Change& change, Memories& memories) {
  const auto with_level = [&change](std::int64_t bits) {
    return (static_cast<unsigned>(bits) & ~(1U << change.number)) | (change.value << change.number);
  };
  if (change.kind == Change::Kind::Variable) return memories.set(change.place, change.value);
  if (change.kind == Change::Kind::Input)
    return memories.set(change.place, with_level(memories.get(change.place)));
  const unsigned before = std::exchange(switches_, with_level(switches_));
  if (switch_names[change.number] == "CAP" && switches_ > before)
    memories.set(built_in::captured_position, axis_.position());
}

void Motion::apply_due_changes(Memories& memories) {
  const std::vector<Change>& script = setup_->script;
  while (next_change_ < script.size() && script[next_change_].time <= time_)
    apply(script[next_change_++], memories);
}

void Motion::adopt_position(Memories& memories) {
  const auto stored = static_cast<std::int32_t>(memories.get(built_in::position));
  if (stored == axis_.position()) return;
  origin_ += std::int64_t{stored} - axis_.position();
  axis_.renumber(stored);
  publish(memories);
}

void Motion::publish(Memories& memories) {
  memories.set(built_in::position, axis_.position());
  memories.set(built_in::speed, axis_.speed());
  for (const Place place : built_in::same_as_position) memories.set(place, axis_.position());
  for (const Place place : built_in::same_as_speed) memories.set(place, axis_.speed());
  memories.set(built_in::relative_position, axis_.position() - origin_);
  memories.set(built_in::acceleration, axis_.acceleration());
  memories.set(built_in::reference, axis_.seeks_position() ? axis_.position() : axis_.speed());
}

void Motion::pass_sample(Memories& memories) {
  adopt_position(memories);
  watch_for_event(memories);
  if (!setup_->motion_paths.empty()) points_.add(point(memories));
  ++time_;
  for (const Place clock : {built_in::absolute_time, built_in::relative_time})
    memories.set(clock, memories.get(clock) + 1);
  const bool is_at_rest = axis_.is_complete() && axis_.speed() == 0;
  if (!is_off_ && !is_at_rest) {
    axis_.pass_sample();
    publish(memories);
  }
  apply_due_changes(memories);
  adopt_position(memories);
  watch_for_event(memories);
}

void Motion::log_action(const Action& action, const Memories& memories) {
  LoggedCommand entry{time_, action.address, action.id == Id::UpdateOnEvent ? "UPD" : "STOP",
                      axis_.position()};
  if (action.id == Id::UpdateOnEvent) entry.parameters = pending_parameters(memories);
  entry.on_event = true;
  log_.add(std::move(entry));
}

MotionPoint Motion::point(const Memories& memories) const {
  return {static_cast<std::int32_t>(memories.get(built_in::position)),
          static_cast<std::int32_t>(axis_.speed()), static_cast<Word>(memories.get(built_in::inputs)),
          outputs_};
}

std::vector<MotionPoint> Motion::points(const Memories& memories) const {
  std::vector<MotionPoint> all(points_.kept().begin(), points_.kept().end());
  if (points_.omitted() == 0) all.push_back(point(memories));
  return all;
}

}  // namespace asmkit::tml
