#include <algorithm>

#include "emu/tml/built_ins.hpp"
#include "emu/tml/motion.hpp"

// The monitor. It looks for its event at a `WAIT!` and whenever time passes, but not between other
// statements, so `!MC; UPD; WAIT!;` waits for the new move and not the last one.

namespace asmkit::tml {
namespace {

/// The bit of `!LSP` and the like, by `switch_names`.
unsigned switch_bit(const Instruction& event) {
  return 1U << (std::ranges::find(switch_names, event.form->spelling.substr(1)) - switch_names.begin());
}

}  // namespace

void Motion::arm(const Instruction& event, Memories& memories) {
  // An action goes with the event that was awaited, and does not outlive it.
  if (awaited() != nullptr) action_.reset();
  event_ = event;
  occurred_ = false;
  if (event.form->id == Id::OnRelativeTime) memories.set(built_in::relative_time, 0);
}

bool Motion::condition_holds(const Instruction& event, const Memories& memories) const {
  const std::int64_t bound = memories.source_or(event, 'i');
  switch (event.form->id) {
    case Id::OnMotionComplete: return axis_.is_complete();
    case Id::OnUnder: return memories.variable(event, 'e') <= bound;
    case Id::OnRelativeOver: return memories.get(built_in::relative_position) >= bound;
    case Id::OnRelativeUnder: return memories.get(built_in::relative_position) <= bound;
    case Id::OnInputLow: return inputs_named_by(event, memories) == 0;
    case Id::OnInputHigh: return inputs_named_by(event, memories) != 0;
    case Id::OnSwitch: return (switches_ & switch_bit(event)) != 0;
    default: return memories.variable(event, 'e') >= bound;
  }
}

std::string_view Motion::why_unknowable(const Instruction& event) const {
  const Form& form = *event.form;
  if (form.id == Id::OnSwitch && (setup_->scripted_switches & switch_bit(event)) == 0)
    return "this wait ends at once, as no script sets the switch that it waits for";
  const auto watched = static_cast<Word>(event['e']);
  const bool is_time =
      built_in::is_among(watched, std::array{built_in::absolute_time, built_in::relative_time});
  if (form.id == Id::OnMotionComplete || (built_in::is_modelled(watched) && !is_time))
    return is_modelled_ ? "" : "this wait ends at once, as only MODE PP and MODE SP are modelled";
  if (!form.has('e') || is_time) return "";
  const Variable* variable = setup_->variables.at({watched, true});
  const bool is_the_drives = variable != nullptr && !variable->declared;
  const bool is_scripted = setup_->scripted_words.contains(watched) ||
                           setup_->scripted_words.contains(static_cast<Word>(watched + 1));
  return is_the_drives && !is_scripted
             ? "this wait ends at once, as the variable that it watches is not modelled"
             : "";
}

void Motion::occur(Memories& memories) {
  occurred_ = true;
  const std::optional<Action> action = std::exchange(action_, std::nullopt);
  if (!action) return;
  log_action(*action, memories);
  if (action->id == Id::UpdateOnEvent) {
    update(action->address, memories);
  } else {
    stop(memories);
  }
}

void Motion::watch_for_event(Memories& memories) {
  const Instruction* event = awaited();
  if (event != nullptr && condition_holds(*event, memories) && why_unknowable(*event).empty())
    occur(memories);
}

bool Motion::ends_wait(Word address, bool has_time_limit, Memories& memories) {
  if (!event_) {
    if (!has_time_limit) remark({address, "this wait ends at once, as no event has been set"});
    return !has_time_limit;
  }
  if (occurred_) return true;
  const std::string_view unknowable = why_unknowable(*event_);
  if (!unknowable.empty()) remark({address, unknowable});
  if (!unknowable.empty() || condition_holds(*event_, memories)) occur(memories);
  return occurred_;
}

}  // namespace asmkit::tml
