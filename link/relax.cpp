#include <algorithm>
#include <utility>

#include "link/reliance.hpp"

// Gives each instruction its shortest encoding, except where the program might rely on its size.
//
// Whether a branch reaches depends on the sizes of the instructions that it spans. So every instruction
// starts in its shortest form and only ever grows, and the search cannot swing back and forth. A chain of
// branches that push one another out of reach could still take a round each. After `exact_rounds`, therefore,
// an operand must fit with a margin that doubles every round, which bounds the rounds at about sixty.

namespace asmkit::linking {
namespace {

constexpr unsigned exact_rounds = 24;
constexpr unsigned widest_margin_bits = 36;

/// Finds a reliance that covers an instruction.
class RelianceIndex {
 public:
  RelianceIndex(std::span<const Reliance> reliances, bool allows_growth) {
    for (const Reliance& reliance : reliances) {
      if (reliance.memory == Memory::Program && reliance.first < reliance.last &&
          reliance.rule.allows_growth == allows_growth)
        sorted_.push_back(&reliance);
    }
    std::ranges::stable_sort(sorted_, {}, &Reliance::first);
    // One that ends within an earlier one adds nothing. The rest are then in order of their ends too.
    std::size_t kept = 0;
    for (const Reliance* reliance : sorted_) {
      if (kept == 0 || reliance->last > sorted_[kept - 1]->last) sorted_[kept++] = reliance;
    }
    sorted_.resize(kept);
  }

  [[nodiscard]] const Reliance* covering(const LaidInstruction& instruction) const {
    const auto found = std::ranges::upper_bound(sorted_, instruction.address, {}, &Reliance::last);
    return found != sorted_.end() && (*found)->first < instruction.after() ? *found : nullptr;
  }

 private:
  std::vector<const Reliance*> sorted_;
};

void make_relaxed(Context& context, const LaidInstruction& instruction, std::span<const Form> forms) {
  const Fixup* fixup = instruction.fixup;
  const Field& field = context.isa.field(fixup != nullptr ? fixup->field : *instruction.facts.operand);
  RelaxedInstruction& relaxed = context.relaxed_instructions.emplace_back();
  relaxed.forms = forms;
  relaxed.pushed_as = instruction.facts.pushes_operand ? &field : nullptr;
  relaxed.value = fixup != nullptr ? Value{0, fixup->value}
                                   : Value{field.load(instruction.code(), instruction.address), {}};
  relaxed.location = fixup != nullptr ? fixup->location : instruction.line->location;
  instruction.section->placement.program.parts.push_back(
      {.offset = instruction.line->offset, .stored_cells = instruction.facts.size, .relaxed = &relaxed});
}

/// Records for the map that an instruction keeps its size, in one entry with its neighbours if it can.
void note_unrelaxed(Context& context, const LaidInstruction& instruction, const Reliance& reliance,
                    bool extends_last) {
  if (!extends_last || context.unrelaxed.back().section != instruction.section)
    context.unrelaxed.push_back(
        {instruction.section, instruction.line->offset, 0, reliance.rule.reason, reliance.cause.location});
  context.unrelaxed.back().end = instruction.line->offset + instruction.facts.size;
}

void choose_what_to_relax(Context& context) {
  const std::vector<LaidInstruction> instructions = list_instructions(context);
  const std::vector<Reliance> reliances = find_reliances(context, instructions);
  const RelianceIndex fixed_size(reliances, false);
  const RelianceIndex may_grow(reliances, true);
  const Reliance* last_noted = nullptr;
  for (const LaidInstruction& instruction : instructions) {
    std::span<const Form> forms = context.opcode_rules[instruction.code()[0]].forms;
    if (forms.empty() || !instruction.whole()) continue;
    const Reliance* reliance = fixed_size.covering(instruction);
    if (reliance == nullptr) reliance = may_grow.covering(instruction);
    if (forms[0].code.size() < instruction.facts.size) {
      if (reliance != nullptr) note_unrelaxed(context, instruction, *reliance, reliance == last_noted);
      last_noted = reliance;
    }
    if (reliance != nullptr) {
      while (forms[0].code.size() < instruction.facts.size) forms = forms.subspan(1);
      if (!reliance->rule.allows_growth || forms.size() == 1) continue;
    }
    make_relaxed(context, instruction, forms);
  }
  for (InputSection* section : context.order)
    std::ranges::sort(section->placement.program.parts, {}, &VariablePart::offset);
}

bool fits(const Isa& isa, const RelaxedInstruction& relaxed, std::int64_t value, Address at,
          std::int64_t margin) {
  const Field& field = isa.field(relaxed.form().field);
  const std::int64_t number = field.number_for(relaxed.effective(value), at + relaxed.form().anchor);
  if (relaxed.value.known() && !field.relative_to) margin = 0;
  return number >= field.min + margin && number <= field.max - margin;
}

/// False once every operand fits.
bool grow_instructions(Context& context, std::int64_t margin) {
  bool grew = false;
  for (InputSection* section : context.order) {
    const Placement& placement = section->placement.program;
    Address shift = 0;
    for (const VariablePart& part : placement.parts) {
      const Address at = placement.extent.start + part.offset + std::exchange(shift, part.shift);
      if (part.relaxed == nullptr) continue;
      RelaxedInstruction& relaxed = *part.relaxed;
      const Evaluated value = section->input->evaluate(relaxed.value);
      while (value.ok() && relaxed.chosen + 1U < relaxed.forms.size() &&
             !fits(context.isa, relaxed, value.value, at, margin)) {
        ++relaxed.chosen;
        grew = true;
      }
    }
  }
  return grew;
}

void grow_until_all_fit(Context& context) {
  for (unsigned round = 0; lay_out(context) == nullptr; ++round) {
    const std::int64_t margin =
        round < exact_rounds ? 0 : std::int64_t{1} << std::min(round - exact_rounds, widest_margin_bits);
    if (!grow_instructions(context, margin)) return;
  }
}

}  // namespace

void relax(Context& context) {
  // Supplied sections that collide at full size may fit once they are relaxed, so they are moved only for
  // now.
  context.supplied_go_last = {true, true};
  const bool settled = lay_out(context) == nullptr;
  if (settled) choose_what_to_relax(context);
  context.supplied_go_last = {};
  if (!settled) return;
  do {
    grow_until_all_fit(context);
  } while (avoid_collisions(context));
}

}  // namespace asmkit::linking
