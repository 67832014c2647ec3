#include "link/instructions.hpp"

#include <algorithm>

namespace asmkit::linking {

std::int64_t LaidInstruction::operand() const {
  const Input& input = *unit->input;
  return fixup != nullptr ? input.evaluate(fixup->value).value
                          : input.object->isa->field(*facts.operand).load(code(), address);
}

bool LaidInstruction::names_program_label() const {
  return fixup != nullptr &&
         std::ranges::any_of(unit->input->object->expression(fixup->value), is_program_label);
}

std::vector<LaidInstruction> list_instructions(const Context& context) {
  std::vector<LaidInstruction> instructions;
  for (Unit* unit : context.order) {
    const Chunk& chunk = unit->section->chunks.program;
    auto fixup = chunk.fixups.begin();
    for (const Line& line : chunk.lines) {
      if (!is_code(line.content)) continue;
      while (fixup != chunk.fixups.end() && fixup->offset < line.offset) ++fixup;
      const bool has_fixup = fixup != chunk.fixups.end() && fixup->offset == line.offset;
      instructions.push_back({unit, &line, has_fixup ? &*fixup : nullptr,
                              unit->placement.program.address_of(line.offset),
                              context.isa.relax->inspect(context.isa, chunk.octets[line.offset])});
    }
  }
  if (!std::ranges::is_sorted(instructions, {}, &LaidInstruction::address)) {
    std::ranges::stable_sort(instructions, {}, &LaidInstruction::address);
  }
  return instructions;
}

}  // namespace asmkit::linking
