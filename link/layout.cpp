#include <algorithm>
#include <array>

#include "link/gap_solver.hpp"

// Gives each section its addresses. Most programs need one pass down each memory. If the length of a fill
// depends on a later label, that pass saw an old address, so it is repeated until nothing moves.

namespace asmkit::linking {
namespace {

/// Enough for nearly every program. One that needs more pays for a `GapSolver`.
constexpr std::size_t quick_rounds = 4;

/// Whether a pass works the gaps' lengths out, or uses those that they have.
enum class GapLengths : std::uint8_t { Evaluate, Keep };

/// A memory is laid out in these steps. Each begins after the highest address of those before it.
enum class Stage : std::uint8_t {
  InOrder,
  /// With `supplied_go_last`: the sections that are supplied, and neither are placed nor follow a placed
  /// section of their own file.
  Supplied,
  /// The program's own reserved words come last, so that it can mark where free memory begins.
  SuppliedReserved,
  Reserved,
};
constexpr std::array all_stages = {Stage::InOrder, Stage::Supplied, Stage::SuppliedReserved, Stage::Reserved};

/// By position.
std::vector<Stage> find_stages(const Context& context, Memory memory) {
  std::vector<Stage> stages(context.order.size(), Stage::InOrder);
  const InputSection* placed = nullptr;
  Stage last = Stage::InOrder;
  for (const InputSection* section : context.order) {
    if (memory == Memory::Data && section->stored->reserved) {
      stages[section->position] = section->is_supplied() ? Stage::SuppliedReserved : Stage::Reserved;
      continue;
    }
    if (!context.supplied_go_last[memory]) continue;
    if (section->address[memory]) placed = section;
    const bool follows_placed = placed != nullptr && written_together(*placed, *section);
    // Stop code stays with the section that it ends.
    if (!section->input->is_stop_code)
      last = section->is_supplied() && !follows_placed ? Stage::Supplied : Stage::InOrder;
    stages[section->position] = last;
  }
  return stages;
}

class Layout {
 public:
  explicit Layout(Context& context) : context_(context) {
    for (const Memory memory : all_memories) stages_[memory] = find_stages(context, memory);
    for (const Stage stage : all_stages) {
      if (std::ranges::count(stages_.program, stage) + std::ranges::count(stages_.data, stage) > 0)
        used_stages_.push_back(stage);
    }
  }

  /// One pass down the memories. True if another would change nothing.
  bool pass(GapLengths lengths) {
    lengths_ = lengths;
    changed_ = false;
    unsettled_ = nullptr;
    const Isa& isa = context_.isa;
    PerMemory<Address> next{isa.memories.program.origin + isa.header_cells, isa.memories.data.origin};
    for (const Stage stage : used_stages_) {
      PerMemory<Address> highest = next;
      for (InputSection* section : context_.order) {
        for (const Memory memory : all_memories) {
          if (stages_[memory][section->position] != stage) continue;
          place(*section, memory, section->address[memory].value_or(next[memory]));
          const Extent& extent = section->placement[memory].extent;
          next[memory] = extent.end();
          if (extent.size > 0) highest[memory] = std::max(highest[memory], extent.end());
        }
      }
      next = highest;
    }
    return unsettled_ == nullptr || !changed_;
  }

  /// Up to `rounds` passes. True once the layout has settled.
  bool repeat(std::size_t rounds) {
    for (std::size_t round = 0; round < rounds; ++round) {
      if (pass(GapLengths::Evaluate)) return true;
    }
    return false;
  }

  /// The sections in groups that each begin at an address of their own.
  [[nodiscard]] PerMemory<std::vector<GapSolver::Run>> runs() const {
    PerMemory<std::vector<GapSolver::Run>> all;
    for (const Memory memory : all_memories) {
      for (const Stage stage : used_stages_) {
        all[memory].emplace_back();
        for (InputSection* section : context_.order) {
          if (stages_[memory][section->position] != stage) continue;
          if (section->address[memory]) all[memory].emplace_back();
          all[memory].back().push_back(section);
        }
      }
    }
    return all;
  }

  /// A gap that depends on labels, by preference one whose length the last pass changed.
  [[nodiscard]] const Gap* unsettled() const { return unsettled_; }

 private:
  void place(InputSection& section, Memory memory, Address start) {
    Placement& placement = section.placement[memory];
    changed_ = changed_ || placement.extent.start != start;
    placement.extent.start = start;
    Address shift = 0;
    for (VariablePart& part : placement.parts) {
      if (part.gap == nullptr) {
        part.cells = part.relaxed->form().code.size();
      } else if (lengths_ == GapLengths::Evaluate) {
        resize_gap(*section.input, part, start + part.offset + shift);
      }
      shift += part.cells - part.stored_cells;
      changed_ = changed_ || shift != part.shift;
      part.shift = shift;
    }
    placement.extent.size = section.input->object->cells(*section.stored, memory) + shift;
  }

  void resize_gap(const InputObject& input, VariablePart& part, Address at) {
    const Address cells = gap_cells(*part.gap, input.evaluate(part.gap->amount), at);
    if (!part.gap->amount.known() && (unsettled_ == nullptr || cells != part.cells)) unsettled_ = part.gap;
    part.cells = cells;
  }

  Context& context_;
  PerMemory<std::vector<Stage>> stages_;
  std::vector<Stage> used_stages_;
  GapLengths lengths_ = GapLengths::Evaluate;
  const Gap* unsettled_ = nullptr;
  bool changed_ = false;
};

void add_gap_parts(InputSection& section) {
  for (const Memory memory : all_memories) {
    std::vector<VariablePart>& parts = section.placement[memory].parts;
    if (!parts.empty()) continue;
    for (const Gap& gap : section.stored->chunks[memory].gaps)
      parts.push_back({.offset = gap.offset, .cells = 1, .gap = &gap});
  }
}

/// Whether a supplied section overlaps any other.
bool supplied_section_collides(const Context& context, Memory memory) {
  const auto is_placed = [memory](const InputSection* section) {
    return section->address[memory].has_value();
  };
  if (std::ranges::none_of(context.order, is_placed)) return false;
  std::vector<const InputSection*> sections(context.order.begin(), context.order.end());
  std::ranges::stable_sort(sections, {}, [memory](const InputSection* section) {
    return section->placement[memory].extent.start;
  });
  Address end_of_all = 0;
  Address end_of_supplied = 0;
  for (const InputSection* section : sections) {
    const Extent& extent = section->placement[memory].extent;
    if (extent.size == 0) continue;
    const bool supplied = section->is_supplied() || section->input->is_stop_code;
    if (extent.start < (supplied ? end_of_all : end_of_supplied)) return true;
    end_of_all = std::max(end_of_all, extent.end());
    if (supplied) end_of_supplied = std::max(end_of_supplied, extent.end());
  }
  return false;
}

}  // namespace

const Gap* lay_out(Context& context) {
  for (InputSection* section : context.order) add_gap_parts(*section);
  Layout layout(context);
  if (layout.repeat(quick_rounds)) return nullptr;

  // A length that depends on itself may still settle, as `{(.end - .start) / 2}` does. Only trying tells, so
  // only then is the limit on rounds ever reached.
  GapSolver solver(context, layout.runs());
  if (solver.cycle() != nullptr && layout.repeat(limits::layout_rounds - quick_rounds)) return nullptr;
  for (std::size_t round = 0; round < limits::layout_rounds; ++round) {
    solver.solve();
    layout.pass(GapLengths::Keep);
    if (layout.pass(GapLengths::Evaluate)) return nullptr;
  }
  return layout.unsettled();
}

bool avoid_collisions(Context& context) {
  bool changed = false;
  for (const Memory memory : all_memories) {
    if (context.supplied_go_last[memory] || !supplied_section_collides(context, memory)) continue;
    context.supplied_go_last[memory] = true;
    changed = true;
    if (memory == Memory::Program && lay_out(context) == nullptr) adjust_stop_code(context);
  }
  return changed;
}

const Gap* lay_out_without_collisions(Context& context) {
  const Gap* unsettled = lay_out(context);
  while (unsettled == nullptr && avoid_collisions(context)) unsettled = lay_out(context);
  return unsettled;
}

}  // namespace asmkit::linking
