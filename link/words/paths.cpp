#include "link/words/paths.hpp"

#include <algorithm>

namespace asmkit::linking {
namespace {

/// No machine has so many loops open. A path that does has left loops without closing them.
constexpr std::size_t deepest_nest = 32;

/// Of a list in order of offset.
template <typename Item>
const Item* item_at(const std::vector<Item>& items, Offset offset) {
  const auto found = std::ranges::lower_bound(items, offset, {}, &Item::offset);
  return found != items.end() && found->offset == offset ? &*found : nullptr;
}

const WordNote* note_at(const Point& point) {
  const std::vector<WordNote>& notes = point.section->stored->word_notes;
  return point.note < notes.size() && notes[point.note].offset == point.offset ? &notes[point.note] : nullptr;
}

}  // namespace

Paths::Paths(Context& context) : context_(context), neighbours_(context), target_lists_(context) {
  context.read_opcode_rules();
  for (const InputObject& input : context.inputs) {
    for (const Annotation& target : input.object->annotations) {
      const std::size_t position = input.sections[index_of(target.section)].position;
      if (target.kind == AnnotationKind::Target && position < context.order.size())
        declared_targets_[{position, target.offset}].push_back(&target_lists_.of(input, target));
    }
  }
  for (const InputSection* section : context.order) {
    const std::vector<WordNote>& notes = section->stored->word_notes;
    for (std::uint32_t i = 0; i < notes.size(); ++i) {
      if (notes[i].kind != WordNoteKind::Label) continue;
      // Of two weak labels with one name, the symbol is the winner's.
      const Definition& label = section->input->definitions[index_of(notes[i].symbol.value_or(SymbolId{}))];
      if (label.section == section && label.offset.program == notes[i].offset) label_notes_[label.symbol] = i;
    }
  }
}

Point Paths::point_at(const InputSection& section, Offset offset) {
  const std::vector<WordNote>& notes = section.stored->word_notes;
  const auto first = std::ranges::lower_bound(notes, offset, {}, &WordNote::offset);
  return {&section, offset, static_cast<std::uint32_t>(first - notes.begin())};
}

Point Paths::point_of(const Definition& label) const {
  const auto found = label_notes_.find(label.symbol);
  if (found == label_notes_.end()) return point_at(*label.section, label.offset.program);
  return {label.section, label.offset.program, found->second};
}

Location Paths::location_of(const Place& place) const {
  const Point& point = place.ends_turn ? nests_[place.nest].loop : place.point;
  if (const WordNote* note = note_at(point)) return note->location;
  const Chunk& chunk = point.section->stored->chunks.program;
  if (const Line* line = item_at(chunk.lines, point.offset)) return line->location;
  const Fixup* fixup = item_at(chunk.fixups, point.offset);
  return fixup == nullptr ? Location{} : fixup->location;
}

/// A loop's end is no instruction: a turn ends whenever control comes there.
Place Paths::arrive(const Point& point, NestId nest) const {
  const Point& end = nests_[nest].end;
  if (point.section == end.section && point.offset == end.offset && point.note >= end.note)
    return {end, nest, true};
  return {point, nest};
}

Step Paths::step(const Place& place) {
  if (place.ends_turn) return end_turn(place);
  const Point& point = place.point;
  if (const WordNote* note = note_at(point); note != nullptr && !note->is_use()) {
    Place next = arrive({point.section, point.offset, point.note + 1}, place.nest);
    if (!next.ends_turn) next.after_push = place.after_push;
    return {.note = note, .next = {next}};
  }
  if (point.ends_section()) return leave_section(place);
  if (std::optional<Step> passed = pass_marker_or_gap(place)) return std::move(*passed);
  return instruction(place);
}

Step Paths::end_turn(const Place& place) const {
  const Nest& nest = nests_[place.nest];
  Step step{.next = {arrive(nest.body, place.nest)}};
  if (nest.counted) step.next.push_back(arrive(nest.end, nest.outer));
  return step;
}

Step Paths::leave_section(const Place& place) const {
  const InputSection& section = *place.point.section;
  if (section.stored->is_routine) return {.exit = Exit::RunsOff};
  const InputSection* next = neighbours_.after(section, Memory::Program);
  if (next == nullptr) return {.exit = Exit::Returns};  // as the stop code does
  // Sections without code lie in between, and one of those may be placed, or name a word.
  next = *std::ranges::find_if(std::span(context_.order).subspan(section.position + 1),
                               [](const InputSection* later) { return !later->stored->reserved; });
  if (next->address.program) return {.exit = Exit::Unreadable};
  return {.next = {arrive({next, 0, 0}, place.nest)}};
}

std::optional<Step> Paths::pass_marker_or_gap(const Place& place) const {
  const Point& point = place.point;
  const Section& section = *point.section->stored;
  const TestDirective* directive = item_at(section.test_directives, point.offset);
  const Gap* gap = item_at(section.chunks.program.gaps, point.offset);
  if (directive == nullptr && gap == nullptr) return std::nullopt;
  if (directive != nullptr && directive->action == TestAction::End) return Step{};
  if (gap != nullptr && (!gap->fill.known() || gap->fill.number != context_.isa.memories.program.padding))
    return Step{.exit = Exit::Unreadable};
  return Step{.empties_stack = directive != nullptr && directive->action == TestAction::Expect,
              .next = {arrive(point_at(*point.section, point.offset + 1), place.nest)}};
}

std::vector<Callee> Paths::targets_of(const Place& place, const InstructionFacts& facts, Step& step) const {
  const Point& point = place.point;
  if (const auto declared = declared_targets_.find({point.section->position, point.offset});
      declared != declared_targets_.end()) {
    std::vector<Callee> targets;
    for (const std::vector<Definition>* list : declared->second) {
      step.is_undefined = step.is_undefined || list->empty();
      for (const Definition& label : *list) {
        if (label.section->position < context_.order.size())
          targets.push_back({point_of(label), label.symbol->name});
      }
    }
    return targets;
  }
  const InputObject& input = *point.section->input;
  const Offset holder = point.offset - (facts.operand ? 0 : place.after_push);
  const Fixup* fixup = item_at(point.section->stored->chunks.program.fixups, holder);
  if (fixup == nullptr || fixup->value.count != 1) return {};
  const Term& term = input.object->expression(fixup->value)[0];
  if (term.op != Op::Symbol || static_cast<Memory>(term.memory) != Memory::Program) return {};
  const Definition& label = input.definition(term);
  if (label.section == nullptr) {
    step.is_undefined = true;
    return {};
  }
  Callee callee{point_of(label), label.symbol->name};
  const Symbol& own = input.object->symbols[static_cast<std::size_t>(term.value)];
  if (own.defined() && &own != label.symbol)
    callee.replaced = point_at(input.sections[index_of(own.section)], own.offset.program);
  return {callee};
}

bool Paths::follows_count_above_zero(const Place& place) const {
  const Chunk& chunk = place.point.section->stored->chunks.program;
  if (place.after_push == 0) return false;
  const ByteView operand =
      ByteView(chunk.octets).subspan(place.point.offset - place.after_push + 1U, place.after_push - 1U);
  return load_little(operand) != 0;
}

void Paths::open_loop(const Place& place, const Point& end, Step& step) {
  const bool counted = step.rules->takes > 0;
  if (counted && !follows_count_above_zero(place)) step.next.push_back(arrive(end, place.nest));
  // A loop that was left by a branch is still open when it is opened again.
  NestId nest = place.nest;
  while (nest != 0 && nests_[nest].loop != place.point) nest = nests_[nest].outer;
  if (nest == 0) {
    const std::size_t depth = nests_[place.nest].depth + 1;
    if (depth > deepest_nest) {
      step.exit = Exit::Unreadable;
      return;
    }
    const auto [entry, fresh] = nest_ids_.try_emplace(
        {place.nest, place.point.section->position, place.point.offset}, static_cast<NestId>(nests_.size()));
    const Point body = point_at(*place.point.section, step.following.value_or(place).point.offset);
    if (fresh) nests_.push_back({place.nest, place.point, body, end, counted, depth});
    nest = entry->second;
  }
  step.next.push_back(arrive(nests_[nest].body, nest));
}

Step Paths::instruction(const Place& place) {
  const Point& point = place.point;
  const Isa& isa = context_.isa;
  const ByteView code = ByteView(point.section->stored->chunks.program.octets).subspan(point.offset);
  const OpcodeRules& rules = context_.opcode_rules[code[0]];
  const InstructionFacts facts = isa.relax->inspect(isa, code[0]);
  if (!rules.exists || facts.size > code.size()) return {.exit = Exit::Unreadable};

  const Point after = point_at(*point.section, point.offset + facts.size);
  Place following = arrive(after, place.nest);
  if (facts.pushes_operand && !following.ends_turn && facts.size < code.size()) {
    const Flow flow = context_.opcode_rules[code[facts.size]].flow;
    if (flow == Flow::Call || flow == Flow::Jump || flow == Flow::Loop) following.after_push = facts.size;
  }
  Step step{.note = note_at(point), .rules = &rules, .following = following};
  const Nest nest = nests_[place.nest];
  switch (rules.flow) {
    case Flow::Call: step.callees = targets_of(place, facts, step); [[fallthrough]];
    case Flow::Next: step.next = {following}; break;
    case Flow::Branch: step.next = {following}; [[fallthrough]];
    case Flow::Jump:
    case Flow::Loop: {
      const std::vector<Callee> targets = targets_of(place, facts, step);
      if (targets.empty()) step.exit = Exit::Computed;
      for (const Callee& target : targets) {
        if (rules.flow == Flow::Loop) {
          open_loop(place, target.entry, step);
        } else {
          step.next.push_back(arrive(target.entry, place.nest));
        }
      }
      break;
    }
    case Flow::Return: step.exit = Exit::Returns; break;
    case Flow::Reset: break;
    case Flow::Break:
    case Flow::Continue:
    case Flow::Discard:
      if (place.nest == 0) {
        step.exit = Exit::Unreadable;  // it is meant for a caller's loop
        if (rules.flow == Flow::Discard) step.next = {following};
      } else if (rules.flow == Flow::Continue) {
        step.next = {arrive(nest.end, place.nest)};
      } else {
        step.next = {arrive(rules.flow == Flow::Break ? nest.end : after, nest.outer)};
      }
  }
  return step;
}

}  // namespace asmkit::linking
