#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/text.hpp"
#include "link/neighbours.hpp"
#include "link/reliance.hpp"

// Decides which sections go into the image. Library sections, and with `--gc-sections` all others too, stay
// only if the program can reach them from a root such as its start. It reaches a section by naming a label in
// it, by running on into it, or by relying on a distance that covers it.

namespace asmkit::linking {
namespace {

/// An assertion that measures its own section is part of that section. Any other is about the program.
bool belongs_to_section(const InputObject& input, const Assertion& assertion) {
  const InputSection& home = input.sections[index_of(assertion.section)];
  bool names_home = false;
  input.for_each_label(assertion.condition, [&](const Definition& label, Memory /*memory*/) {
    names_home = names_home || label.section == &home;
  });
  return home.is_library() ||
         (names_home && (home.has_cells(Memory::Program) || home.has_cells(Memory::Data)));
}

/// Marks sections as live, with all that they reach.
class Reachability {
 public:
  explicit Reachability(Context& context)
      : context_(context),
        neighbours_(context),
        reliances_(context.order.size()),
        assertions_(context.order.size()) {
    if (context.options.gc_sections) study_whole_program();
  }

  void mark(InputSection& root, std::string_view reason) { reach(&root, {reason}); }

  /// Keeps what an assertion names and measures, so that it is checked on the same cells as without the flag.
  void mark_named_by(const InputObject& input, const Assertion& assertion) {
    PerMemory<std::optional<Address>> previous;
    const KeepReason reason{"an %assert names or measures it"};
    input.for_each_label(assertion.condition, [&](const Definition& label, Memory memory) {
      if (label.section->is_library()) return;
      reach(label.section, reason);
      const Address address = label.address(memory);
      const Address other = previous[memory].value_or(address);
      reach_between(memory, std::min(address, other), std::max(address, other), reason);
      previous[memory] = address;
    });
  }

  [[nodiscard]] bool is_unlabelled(const InputSection& section, Memory memory) const {
    return neighbours_.naming(section, memory) == Naming::None;
  }

  /// Marks all that the marked sections reach.
  void spread() {
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::size_t i = 0; i < reached_.size(); ++i) {
      const InputSection& section = *reached_[i];
      for_each_expression(*section.stored, [&](TermRange range, Location /*at*/) {
        section.input->for_each_label(
            range, [&](const Definition& label, Memory memory) { follow(section, label, memory); });
      });
      reach_followers(section);
      for (const Reliance& reliance : reliances_[section.position])
        reach_between(reliance.memory, reliance.first, reliance.last + (reliance.uses_last ? 1 : 0),
                      {reliance.rule.reason});
      for (const Assertion* assertion : assertions_[section.position])
        mark_named_by(*section.input, *assertion);
    }
  }

 private:
  /// Lays the program out with nothing dropped, which is the layout that it was written for.
  void study_whole_program() {
    for (InputSection* section : context_.order) section->live = true;
    // Unused library sections would collide with placed ones.
    context_.supplied_go_last = {true, true};
    lay_out(context_);
    context_.supplied_go_last = {};
    for (const Reliance& reliance : find_reliances(context_, list_instructions(context_))) {
      if (reliance.rule.keeps_sections) reliances_[reliance.cause.section->position].push_back(reliance);
    }
    for (InputSection* section : context_.order) {
      section->live = false;
      for (const Memory memory : all_memories) {
        const Extent& extent = section->placement[memory].extent;
        // Reserved words are reached only by their own label.
        if (extent.size > 0 && !section->is_library() && !section->stored->reserved)
          unreached_[memory].emplace(extent.end(), section);
      }
    }
    for (const InputObject& input : context_.inputs) {
      for (const Assertion& assertion : input.object->assertions)
        assertions_[input.sections[index_of(assertion.section)].position].push_back(&assertion);
    }
  }

  void reach(InputSection* section, KeepReason reason) {
    if (section == nullptr || section->live) return;
    section->live = true;
    section->kept_because = reason;
    reached_.push_back(section);
  }

  void reach_between(Memory memory, Address first, Address end, KeepReason reason) {
    if (first >= end) return;
    std::multimap<Address, InputSection*>& unreached = unreached_[memory];
    auto each = unreached.upper_bound(first);
    while (each != unreached.end() && each->second->placement[memory].extent.start < end) {
      reach(each->second, reason);
      each = unreached.erase(each);
    }
  }

  void follow(const InputSection& user, const Definition& label, Memory memory) {
    InputSection& home = *label.section;
    reach(&home, {"a label in it is used by", &user});
    // A label after the last instruction names the next section's first. After data, it only marks the end.
    const Offset cells = home.input->object->cells(*home.stored, memory);
    if (label.offset[memory] == cells && (memory == Memory::Program ? !home.stored->is_routine : cells == 0))
      reach(neighbours_.after(home, memory), {"it begins at a label of", &home});
  }

  void reach_followers(const InputSection& section) {
    const bool runs_on = section.has_cells(Memory::Program) ? section.stored->falls_through
                                                            : section.address.program.has_value();
    if (runs_on && !section.stored->is_routine)
      reach(neighbours_.after(section, Memory::Program), {"execution can run on into it from", &section});
    for (const Memory memory : all_memories) {
      InputSection* next = neighbours_.after(section, memory);
      if (next == nullptr || !section.has_cells(memory) || !is_unlabelled(*next, memory)) continue;
      reach(next, {"it begins with no label, and stays with", &section});
    }
  }

  Context& context_;
  Neighbours neighbours_;
  /// These two are by the position of the section that they come from.
  std::vector<std::vector<Reliance>> reliances_;
  std::vector<std::vector<const Assertion*>> assertions_;
  /// By end address, the sections that `reach_between` has not come to. Removing them keeps the work linear.
  PerMemory<std::multimap<Address, InputSection*>> unreached_;
  std::vector<InputSection*> reached_;
};

void apply_section_starts(Context& context) {
  for (const auto& start : context.options.section_starts) {
    const auto found = std::ranges::find(context.order, start.first,
                                         [](const InputSection* section) { return section->stored->name; });
    if (found == context.order.end()) {
      SpellingHint hint(start.first);
      for (const InputSection* section : context.order) hint.consider(section->stored->name);
      context.diagnostics
          .error(ErrorCode::Undefined, {}, "--section-start: there is no section " + quote(start.first))
          .hint(hint.text());
      continue;
    }
    for (const Memory memory : all_memories) {
      if (start.second[memory]) (*found)->address[memory] = start.second[memory];
    }
  }
}

void mark_roots(const Context& context, Reachability& reachability) {
  const bool collecting = context.options.gc_sections;
  bool start_found = false;
  bool data_found = false;
  std::set<std::string_view> tests;
  for (InputSection* section : context.order) {
    if (const std::string_view test = section->stored->test_identity;
        !test.empty() && tests.insert(test).second)
      reachability.mark(*section, "a test begins in it");
    const bool has_code = section->has_cells(Memory::Program);
    if (!start_found && has_code && section->address.program.value_or(0) == 0 &&
        (!section->is_library() || section->address.program)) {
      start_found = true;
      reachability.mark(*section, "the program starts in it");
    }
    if (section->address.program || section->address.data) reachability.mark(*section, "it is placed");
    if (section->stored->retention == Retention::Keep) reachability.mark(*section, "it is marked 'keep'");
    if (section->is_library()) continue;
    if (!collecting || section == context.order.front())
      reachability.mark(*section, "it is the first section");
    if (section->stored->reserved || !section->has_cells(Memory::Data) || !context.isa.memories.data.loaded)
      continue;
    if (!std::exchange(data_found, true) && reachability.is_unlabelled(*section, Memory::Data))
      reachability.mark(*section, "its data comes first, and has no label");
    if (context.isa.relax == nullptr)
      reachability.mark(*section, "on this target, any data may be read without a label");
  }
  if (!collecting) return;
  for (const InputObject& input : context.inputs) {
    for (const Assertion& assertion : input.object->assertions) {
      if (!belongs_to_section(input, assertion)) reachability.mark_named_by(input, assertion);
    }
  }
}

}  // namespace

bool applies(const InputObject& input, const Assertion& assertion) {
  return input.sections[index_of(assertion.section)].live || !belongs_to_section(input, assertion);
}

void order_sections(Context& context) {
  std::vector<InputSection*> sections;
  for (InputObject& input : context.inputs) {
    for (InputSection& section : input.sections) sections.push_back(&section);
    std::ranges::stable_sort(std::span(sections).last(input.sections.size()), {},
                             [&](const InputSection* section) {
                               const SectionId first = section->stored->first_piece;
                               return first == SectionId::None ? section : &input.sections[index_of(first)];
                             });
  }
  std::stable_partition(sections.begin(), sections.end(),
                        [](const InputSection* section) { return !section->is_test(); });
  std::stable_partition(sections.begin(), sections.end(),
                        [](const InputSection* section) { return !section->is_library(); });
  context.set_order(std::move(sections));
  apply_section_starts(context);
}

void collect(Context& context) {
  std::vector<InputSection*> sections = context.order;
  const bool has_libraries = !sections.empty() && sections.back()->is_library();
  if (!context.options.gc_sections && !has_libraries) {
    for (InputSection* section : sections) section->live = true;
    return;
  }
  Reachability reachability(context);
  mark_roots(context, reachability);
  reachability.spread();
  std::erase_if(sections, [](const InputSection* section) { return !section->live; });
  context.set_order(std::move(sections));
}

}  // namespace asmkit::linking
