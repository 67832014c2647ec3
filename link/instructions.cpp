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

std::optional<LabelSum> label_sum(std::span<const LaidInstruction> instructions, std::size_t index) {
  const auto facts = [&](std::size_t i) {
    return i < instructions.size() && instructions[i].whole() ? instructions[i].facts : InstructionFacts{};
  };
  const auto pushes_number = [&](std::size_t i) {
    return facts(i).pushes_operand && !instructions[i].names_program_label();
  };
  const auto number = [&](std::size_t i) { return static_cast<Address>(instructions[i].operand()); };
  if (!facts(index).pushes_operand || pushes_number(index)) return std::nullopt;

  LabelSum sum{number(index), number(index)};
  std::size_t next = index + 1;
  if (facts(next).sum == Sum::Add && pushes_number(index - 1)) {
    sum.result += number(index - 1);
    ++next;
  }
  for (;; ++next) {
    if (facts(next).sum == Sum::Increment) {
      ++sum.result;
    } else if (facts(next).sum == Sum::Decrement) {
      --sum.result;
    } else if (facts(next).sum == Sum::AddOperand) {
      sum.result += number(next);
    } else if (pushes_number(next) && facts(next + 1).sum >= Sum::Add) {
      sum.result += facts(next + 1).sum == Sum::Add ? number(next) : 0 - number(next);
      ++next;
    } else {
      sum.open_ended = facts(next).sum == Sum::Add || facts(next + 1).sum == Sum::Add;
      return sum;
    }
  }
}

}  // namespace asmkit::linking
