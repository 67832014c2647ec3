#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "link/words/name_walk.hpp"

// Turns each `@name` and `rot:@name` into the instruction for its word's depth. That changes no size, and
// depends on no address, so it is done before the other passes read the code.

namespace asmkit::linking {
namespace {

/// A place is followed again each time that it loses names, which is seldom more than twice.
constexpr std::size_t steps_per_octet = 64;
constexpr std::size_t summary_places_per_octet = 8;
constexpr std::size_t spare_work = std::size_t{1} << 20;

bool has_words(const InputSection* section) {
  return section->stored->is_routine || !section->stored->word_notes.empty();
}

void note_entrance(WordContext& words, const InputSection& user, const Point& point, Flow flow) {
  Entrances& entrances = words.entrances[point.section->position];
  if (flow == Flow::Call) return entrances.called.push_back(point);
  if (flow == Flow::Next) {
    if (!point.ends_section()) entrances.taken.push_back(point);
    return;
  }
  const bool starts_routine = point.section->stored->is_routine && point.offset == 0 && point.note == 0;
  if (point.section != &user && !starts_routine)
    entrances.shares_code = words.entrances[user.position].shares_code = true;
}

/// What the instruction that holds a fix-up does with it. `Next` if it uses it as a value.
Flow flow_of(const Context& context, const Chunk& code, const Fixup& fixup) {
  if (context.isa.field(fixup.field).position == 0 || fixup.value.count != 1) return Flow::Next;
  return context.opcode_rules[code.octets[fixup.offset]].flow;
}

void find_declared_entrances(WordContext& words) {
  for (const auto& [site, lists] : words.paths.declared_targets()) {
    const InputSection& user = *words.link.order[site.first];
    const Bytes& code = user.stored->chunks.program.octets;
    if (site.second >= code.size()) continue;
    for (const std::vector<Definition>* list : lists) {
      for (const Definition& label : *list) {
        if (label.section->position < words.entrances.size() && has_words(label.section))
          note_entrance(words, user, words.paths.point_of(label),
                        words.link.opcode_rules[code[site.second]].flow);
      }
    }
  }
}

void find_entrances(WordContext& words) {
  find_declared_entrances(words);
  for (const InputSection* section : words.link.order) {
    for (const Memory memory : all_memories) {
      const Chunk& chunk = section->stored->chunks[memory];
      for (const Fixup& fixup : chunk.fixups) {
        section->input->for_each_label(fixup.value, [&](const Definition& label, Memory named) {
          if (named != Memory::Program || !has_words(label.section)) return;
          note_entrance(words, *section, words.paths.point_of(label),
                        memory == Memory::Program ? flow_of(words.link, chunk, fixup) : Flow::Next);
        });
      }
    }
  }
  for (Entrances& entrances : words.entrances) {
    for (std::vector<Point>* points : {&entrances.called, &entrances.taken}) {
      std::ranges::sort(*points, {}, &Point::key);
      points->erase(std::unique(points->begin(), points->end()), points->end());
    }
  }
}

class WordPlacer {
 public:
  explicit WordPlacer(WordContext& words) : words_(words), context_(words.link) {}

  void place(std::span<InputSection* const> sections) {
    NameWalk walk(words_, sections);
    if (!walk.follow()) {
      context_.word_errors.push_back(
          {sections[0],
           {.code = ErrorCode::Limit,
            .range = sections[0]->stored->location,
            .message = "there are too many paths through this code to follow the names of its words",
            .advice = "close each loop with break or discard before a branch leaves it"}});
      return;
    }
    std::vector<const Node*> failed;
    std::vector<const Node*> at_one_point;
    for (const auto& [place, node] : walk.nodes()) {
      if (node.exit == Exit::RunsOff && node.round == 0) report_running_off(node);
      if (context_.options.describe && place.point.ends_section() && node.exit != Exit::None &&
          node.round == 0 && place.nest == 0)
        describe(*context_.order[place.point.section->position], place.point.offset, node.names.words());
      if (!node.is_instruction) continue;
      if (!at_one_point.empty() && at_one_point[0]->place->point != place.point) {
        settle(at_one_point, failed);
        at_one_point.clear();
      }
      at_one_point.push_back(&node);
    }
    if (!at_one_point.empty()) settle(at_one_point, failed);
    if (!failed.empty()) explain_failed_uses(words_, sections, failed);
  }

 private:
  using Node = NameWalk::Node;

  /// After an error in the source, the instructions may not be those that were meant.
  [[nodiscard]] bool is_doubtful(const InputSection& section) const {
    return section.stored->is_routine ? section.stored->faulty || section.input->object->incomplete
                                      : context_.diagnostics.failed();
  }

  void report_running_off(const Node& end) {
    const InputSection& section = *end.place->point.section;
    if (is_doubtful(section) || std::exchange(last_run_off_, &section) == &section) return;
    const Node* last = &end;
    while (!last->is_instruction && !last->place->ends_turn && !last->sources.empty())
      last = last->sources[0];
    const Location at = words_.paths.location_of(*last->place);
    context_.word_errors.push_back(
        {&section,
         {.code = ErrorCode::RunsOff,
          .range = at.known() ? at : section.stored->location,
          .message = fmt::format("execution runs off the end of routine {} after this; the stack is {}",
                                 quote(section.stored->name), end.names.picture()),
          .advice = "end it with a return or a jump"}});
  }

  /// `nodes` are one instruction, reached with different loops open.
  void settle(std::span<const Node* const> nodes, std::vector<const Node*>& failed) {
    const Point& point = nodes[0]->place->point;
    InputSection& section = *context_.order[point.section->position];
    const std::uint32_t round = (*std::ranges::min_element(nodes, {}, &Node::round))->round;
    std::optional<StackNames> common;
    const Node* worst = nullptr;
    const WordNote* use = nodes[0]->note;
    for (const Node* node : nodes) {
      if (node->round != round) continue;
      bool changed = false;
      common ? void(common->keep_common(node->names, changed)) : void(common = node->names);
      if (worst == nullptr || (use != nullptr && !node->names.depth_of(*use))) worst = node;
    }
    if (!common) return;
    if (context_.options.describe) describe(section, point.offset, common->words());
    if (use == nullptr) return;
    const std::optional<std::int64_t> depth = common->depth_of(*use);
    if (depth && *depth <= context_.isa.relax->deepest_reach) {
      if (section.placed_code.empty()) section.placed_code = section.stored->chunks.program.octets;
      section.placed_code[point.offset] =
          static_cast<std::uint8_t>(section.placed_code[point.offset] + *depth);
    } else if (!is_doubtful(section)) {
      failed.push_back(worst);
    }
  }

  void describe(InputSection& section, Offset offset, std::vector<NamedWord> stack) {
    if (stack.empty()) return;
    const auto [entry, fresh] = stack_numbers_.try_emplace(
        std::move(stack), static_cast<std::uint32_t>(context_.named_stacks.size()));
    if (fresh) context_.named_stacks.push_back(entry->first);
    section.word_names.push_back({offset, entry->second});
  }

  WordContext& words_;
  Context& context_;
  std::map<std::vector<NamedWord>, std::uint32_t> stack_numbers_;
  const InputSection* last_run_off_ = nullptr;
};

}  // namespace

void place_words(Context& context) {
  if (std::ranges::none_of(context.order, has_words)) return;
  std::size_t size = 0;
  for (const InputSection* section : context.order)
    size += section->stored->chunks.program.octets.size() + section->stored->word_notes.size() + 1;
  Paths paths(context);
  Effects effects(context, paths, summary_places_per_octet * size + spare_work);
  WordContext words{context, paths, effects, std::vector<Entrances>(context.order.size()),
                    steps_per_octet * size + spare_work};
  find_entrances(words);

  WordPlacer placer(words);
  std::vector<InputSection*> together;
  for (InputSection* const& section : context.order) {
    if (words.stands_alone(*section)) {
      placer.place({&section, 1});
    } else if (has_words(section)) {
      together.push_back(section);
    }
  }
  if (!together.empty()) placer.place(together);
}

void report_word_errors(Context& context) {
  for (HeldError& error : context.word_errors) {
    if (!error.is_consequence && (error.section->live || !error.section->is_library()))
      context.diagnostics.add(std::move(error.diagnostic));
  }
  // Whatever explains it, a use that has no depth must not get into an image.
  for (HeldError& error : context.word_errors) {
    if (error.is_consequence && error.section->live && !context.diagnostics.failed())
      context.diagnostics.add(std::move(error.diagnostic));
  }
}

}  // namespace asmkit::linking
