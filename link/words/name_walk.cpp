#include "link/words/name_walk.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::linking {
namespace {

/// Code is followed once for each nest of loops that can be open in it, which is mostly one.
constexpr std::size_t nodes_per_octet = 8;
constexpr std::size_t spare_nodes = 4096;

std::size_t size_in_points(const InputSection* section) {
  return section->stored->chunks.program.octets.size() + section->stored->word_notes.size() + 1;
}

}  // namespace

NameWalk::NameWalk(WordContext& words, std::span<InputSection* const> sections)
    : words_(words), sections_(sections), most_nodes_(spare_nodes) {
  const bool alone = words.stands_alone(*sections[0]);
  for (const InputSection* section : alone ? sections : words.link.order)
    most_nodes_ += nodes_per_octet * size_in_points(section);
}

bool NameWalk::follow() {
  start_at_entries();
  drain();
  start_in_unreached_code();
  return !gave_up_;
}

bool NameWalk::covers(const InputSection& section) const {
  return words_.stands_alone(*sections_[0]) ? &section == sections_[0] : !words_.stands_alone(section);
}

void NameWalk::start_at_entries() {
  if (!words_.stands_alone(*sections_[0])) {
    const InputSection& first = *words_.link.order[0];
    if (!first.is_library()) merge(nullptr, {{&first, 0, 0}}, StackNames::at_entry());
  }
  for (const InputSection* section : sections_) {
    const Section& stored = *section->stored;
    if (!stored.test_identity.empty() || stored.is_routine)
      merge(nullptr, {{section, 0, 0}}, StackNames::at_entry());
    for (std::uint32_t i = 0; i < stored.word_notes.size(); ++i) {
      if (stored.word_notes[i].kind == WordNoteKind::Entry)
        merge(nullptr, {{section, stored.word_notes[i].offset, i}}, {});
    }
    // A label may stand after its `%effect`. A call of it comes to the effect all the same.
    for (const Point& called : words_.entrances[section->position].called) {
      const Point first = Paths::point_at(*section, called.offset);
      const auto passed = std::span(stored.word_notes).subspan(first.note, called.note - first.note);
      if (std::ranges::count(passed, WordNoteKind::Entry, &WordNote::kind) == 0) merge(nullptr, {called}, {});
    }
  }
}

bool NameWalk::has_reached(const Point& point) const {
  const auto found = nodes_.lower_bound({point, 0, false});
  return found != nodes_.end() && found->first.point == point;
}

void NameWalk::start_stray(const Point& point) {
  if (has_reached(point)) return;
  ++round_;
  if (Node* node = merge(nullptr, {point}, {})) node->is_stray = true;
  drain();
}

/// Every use of a name needs a depth, also in a handler and in dead code. Neither may disturb what is known
/// of the paths that are sure to run.
void NameWalk::start_in_unreached_code() {
  for (const InputSection* section : sections_) {
    for (const Point& taken : words_.entrances[section->position].taken) start_stray(taken);
  }
  std::size_t next_dead_end = 0;
  for (const InputSection* section : sections_) {
    const std::vector<WordNote>& notes = section->stored->word_notes;
    for (std::uint32_t i = 0; i < notes.size() && !gave_up_; ++i) {
      const Point point{section, notes[i].offset, i};
      // Dead code takes the names from the code above it, so that an early `return` breaks nothing.
      while (!has_reached(point) && next_dead_end < dead_ends_.size()) {
        const auto [above, place] = dead_ends_[next_dead_end++];
        if (has_reached(place.point) || with_computed_jumps_.contains(place.point.section)) continue;
        ++round_;
        StackNames names = above->names;
        apply(words_.paths.step(*above->place), *above, names);
        merge(above, place, names);
        drain();
      }
      start_stray(point);
    }
  }
}

void NameWalk::drain() {
  while (!pending_.empty()) {
    gave_up_ = gave_up_ || words_.steps_left == 0 || nodes_.size() > most_nodes_;
    if (gave_up_) return pending_.clear();
    --words_.steps_left;
    visit(*pending_.extract(pending_.begin()).value());
  }
}

void NameWalk::visit(Node& node) {
  const Step step = words_.paths.step(*node.place);
  node.note = step.note;
  node.exit = step.exit;
  node.is_instruction = step.rules != nullptr;
  StackNames names = node.names;
  const bool comes_back = apply(step, node, names);
  if (comes_back) {
    for (const Place& next : step.next) merge(&node, next, names);
  }
  if (step.exit == Exit::Computed) {
    // It may go to any label here that is used as a value, perhaps by way of other code.
    const InputSection* section = node.place->point.section;
    lose(node, names.forget_all(), step.is_undefined ? Cause::Excused : Cause::ComputedJump);
    if (!step.is_undefined && with_computed_jumps_.insert(section).second) {
      for (const Point& taken : words_.entrances[section->position].taken)
        merge(&node, {taken, node.place->nest}, names);
    }
  }
  const bool goes_on = comes_back && step.rules != nullptr && step.rules->flow != Flow::Jump &&
                       step.rules->flow != Flow::Break && step.rules->flow != Flow::Continue &&
                       !step.next.empty();
  if (!std::exchange(node.visited, true) && step.following && !goes_on)
    dead_ends_.emplace_back(&node, *step.following);
}

void NameWalk::lose(Node& node, const StackNames::Lost& lost, Cause cause) {
  // A later visit has fewer names, so it loses none that the first did not. It may lose them by a failed
  // `rot:`.
  if (node.visited && cause != Cause::Excused) return;
  for (const WordNote* name : lost) node.losses.push_back({name, cause, node.names});
}

void NameWalk::apply_note(const WordNote& note, Node& node, StackNames& names) {
  switch (note.kind) {
    case WordNoteKind::Entry: names = StackNames::at_entry(); break;
    case WordNoteKind::Input: names.change(0, 1); [[fallthrough]];
    case WordNoteKind::Name: lose(node, names.give(note), Cause::TooManyNames); break;
    case WordNoteKind::RepeatedInput:
      names.change(0, 1);
      names.forget(note);
      lose(node, {&note}, Cause::RepeatedInput);
      break;
    case WordNoteKind::VaryingInputs: lose(node, names.forget_all(), Cause::VaryingInputs); break;
    case WordNoteKind::Copy: names.change(0, 1); break;
    case WordNoteKind::Rotate:
      if (const std::optional<std::int64_t> depth = names.depth_of(note)) return names.rotate(*depth);
      // This use is an error. Whatever it was meant to do, its word would be on top.
      lose(node, names.forget_all(), Cause::Excused);
      names.give(note);
      break;
    case WordNoteKind::Label: break;
  }
}

bool NameWalk::apply(const Step& step, Node& node, StackNames& names) {
  if (step.empties_stack) {
    lose(node, names.forget_all(), Cause::Taken);
    names = StackNames::at_entry();
  } else if (step.note != nullptr) {
    apply_note(*step.note, node, names);
  } else if (step.rules != nullptr && step.rules->action == StackAction::Rotate) {
    names.rotate(step.rules->takes - 1);
  } else if (step.rules != nullptr && step.rules->action == StackAction::Copy) {
    names.change(0, 1);
  } else if (step.rules != nullptr) {
    lose(node, names.change(step.rules->takes, step.rules->leaves), Cause::Taken);
  }
  if (!step.calls()) return true;
  const CallEffect effect = words_.effects.of_call(step);
  if (effect.contradicted != nullptr) {
    lose(node, names.forget_all(), Cause::ContradictedEffect);
  } else if (effect.certainty == Certainty::Known) {
    lose(node, names.change(effect.takes, effect.leaves), Cause::Taken);
  } else if (effect.returns) {
    lose(node, names.forget_all(),
         effect.certainty == Certainty::Excused ? Cause::Excused : Cause::UnknownCall);
  }
  return effect.returns;
}

NameWalk::Node* NameWalk::merge(const Node* from, const Place& place, const StackNames& names) {
  if (!covers(*place.point.section)) return nullptr;
  const auto [entry, fresh] = nodes_.try_emplace(place);
  Node& node = entry->second;
  if (fresh) node = {.place = &entry->first, .names = names, .round = round_};
  if (node.round != round_) return nullptr;
  if (from != nullptr && (!from->visited || fresh)) node.sources.push_back(from);
  bool changed = fresh;
  if (!fresh) {
    const StackNames before = node.names;
    // With one path to it, the node only learns of a loss that happened earlier.
    const bool paths_meet = node.sources.size() != 1 || node.sources[0] != from;
    for (const WordNote* name : node.names.keep_common(names, changed)) {
      const bool differs = names.depth_of(*name).has_value();
      if (paths_meet)
        node.losses.push_back(
            {name, differs ? Cause::DifferentDepths : Cause::NotOnEveryPath, before, from, names});
    }
  }
  if (changed) pending_.insert(&node);
  return &node;
}

}  // namespace asmkit::linking
