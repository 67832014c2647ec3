#include "link/words/effects.hpp"

#include <algorithm>
#include <utility>

#include "object/stack_picture.hpp"

namespace asmkit::linking {
namespace {

/// Past the size of any stack. It ends the search where each level of a recursion reaches deeper.
constexpr std::int64_t furthest_height = 256;

}  // namespace

void Effects::Height::change(std::int64_t takes, std::int64_t leaves) {
  if (certainty != Certainty::Known) return;
  lowest = std::min(lowest, now - takes);
  now += leaves - takes;
  if (lowest < -furthest_height || now > furthest_height) certainty = Certainty::Unknown;
}

bool Effects::Height::join(const Height& other) {
  const Height before = *this;
  certainty = std::max(certainty, other.certainty);
  if (certainty == Certainty::Known && now != other.now) certainty = Certainty::Unknown;
  if (certainty == Certainty::Known) lowest = std::min(lowest, other.lowest);
  return certainty != before.certainty || lowest != before.lowest;
}

Effects::Effects(const Context& context, Paths& paths, std::size_t most_places)
    : context_(context), paths_(paths), places_left_(most_places) {
  for (const InputObject& input : context.inputs) {
    for (const Annotation& annotation : input.object->annotations) {
      if (annotation.kind != AnnotationKind::Effect) continue;
      const StackPicture picture(annotation.text);
      declared_[{&input.sections[index_of(annotation.section)], annotation.offset}] = {
          &annotation, std::ssize(picture.inputs), std::ssize(picture.outputs), picture.varies};
    }
  }
}

const Effects::Declared* Effects::declared_at(const Point& point) const {
  const auto found = declared_.find({point.section, point.offset});
  return found == declared_.end() ? nullptr : &found->second;
}

Effects::Summary& Effects::summary_of(const Point& entry) {
  const auto [found, fresh] = summaries_.try_emplace({entry.section, entry.offset}, Summary{entry});
  Summary& summary = found->second;
  if (fresh) {
    open_.push_back(&summary);
    go(summary, {entry}, {});
  }
  return summary;
}

CallEffect Effects::effect_of(const Callee& callee) {
  const std::optional<Height>& found = summary_of(callee.entry).on_return;
  const Declared* own = declared_at(callee.entry);
  // The caller was written for the routine that this one replaces.
  const Declared* declared =
      (own == nullptr || own->varies) && callee.replaced ? declared_at(*callee.replaced) : own;
  // After an error, code may lack the instructions that were meant.
  const Section& home = *callee.entry.section->stored;
  const bool may_be_wrong = home.is_routine ? home.faulty : context_.diagnostics.failed();

  CallEffect effect{.returns = found.has_value()};
  if (declared != nullptr && !declared->varies) {
    effect = {effect.returns, Certainty::Known, declared->takes, declared->leaves};
    if (declared == own && found && found->certainty == Certainty::Known && !may_be_wrong)
      effect.surplus = found->now - (declared->leaves - declared->takes);
    if (effect.surplus != 0) effect.contradicted = declared->annotation;
  } else if (may_be_wrong) {
    effect.certainty = Certainty::Excused;
  } else if (found && own == nullptr) {
    effect = {true, found->certainty, -found->lowest, found->now - found->lowest};
  }
  return effect;
}

CallEffect Effects::combine(const Step& step) {
  if (step.is_undefined) return {.certainty = Certainty::Excused};
  if (step.callees.empty()) return {};
  CallEffect all = effect_of(step.callees[0]);
  for (const Callee& callee : std::span(step.callees).subspan(1)) {
    const CallEffect one = effect_of(callee);
    if (!one.returns) continue;
    if (!all.returns) all = one;
    if (one.contradicted != nullptr)
      std::tie(all.contradicted, all.surplus) = std::tie(one.contradicted, one.surplus);
    const std::int64_t net = all.leaves - all.takes;
    all.certainty = std::max({all.certainty, one.certainty,
                              one.leaves - one.takes == net ? Certainty::Known : Certainty::Unknown});
    all.takes = std::max(all.takes, one.takes);
    all.leaves = all.takes + net;
  }
  return all;
}

CallEffect Effects::of_call(const Step& step) {
  for (const Callee& callee : step.callees) summary_of(callee.entry);
  settle();
  return combine(step);
}

void Effects::settle() {
  for (; !pending_.empty(); pending_.pop_front()) visit(Work(pending_.front()));
  for (Summary* summary : open_) {
    summary->visits.clear();
    summary->waiting = {};
  }
  open_.clear();
}

void Effects::schedule(const Work& work) {
  if (!std::exchange(work.second->second.pending, true)) pending_.push_back(work);
}

void Effects::go(Summary& summary, const Place& place, const Height& height) {
  if (places_left_ == 0) return leave(summary, {Certainty::Unknown});
  const auto [visit, fresh] = summary.visits.try_emplace(place, Visit{height});
  if (fresh) --places_left_;
  if (fresh || visit->second.height.join(height)) schedule({&summary, visit});
}

void Effects::leave(Summary& summary, const Height& height) {
  if (!summary.on_return) {
    summary.on_return = height;
  } else if (!summary.on_return->join(height)) {
    return;
  }
  for (const Work& call : summary.waiting) schedule(call);
}

void Effects::visit(const Work& work) {
  Summary& summary = *work.first;
  const Place& place = work.second->first;
  Visit& visit = work.second->second;
  visit.pending = false;
  Height height = visit.height;

  // To jump or run into a declared routine is to call it and return.
  const bool at_entry =
      place.point.section == summary.entry.section && place.point.offset == summary.entry.offset;
  const bool hands_over =
      !at_entry && !place.ends_turn && place.nest == 0 && declared_at(place.point) != nullptr;
  const Step step = hands_over ? Step{.callees = {{place.point}}, .exit = Exit::Returns} : paths_.step(place);

  if (step.empties_stack) height.certainty = std::max(height.certainty, Certainty::Unknown);
  // `rot:@name` can move only words that lie at or above one that the routine has named.
  if (step.note != nullptr && step.note->kind == WordNoteKind::Name)
    height.change(step.note->depth + 1, step.note->depth + 1);
  if (step.rules != nullptr && step.rules->action == StackAction::Copy) {
    height.change(0, 1);
  } else if (step.rules != nullptr) {
    height.change(step.rules->takes, step.rules->leaves);
  }
  if (hands_over || step.calls()) {
    if (!std::exchange(visit.waits, true)) {
      for (const Callee& callee : step.callees) {
        Summary& called = summary_of(callee.entry);
        if (!called.visits.empty()) called.waiting.push_back(work);
      }
    }
    const CallEffect effect = combine(step);
    if (!effect.returns) return;
    height.certainty = std::max(height.certainty, effect.certainty);
    height.change(effect.takes, effect.leaves);
  }
  for (const Place& next : step.next) go(summary, next, height);
  if (step.exit == Exit::Returns) {
    leave(summary, height);
  } else if (step.exit != Exit::None) {
    leave(summary,
          {step.is_undefined || step.exit == Exit::RunsOff ? Certainty::Excused : Certainty::Unknown});
  }
}

}  // namespace asmkit::linking
