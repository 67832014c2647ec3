#include "link/context.hpp"

#include <algorithm>
#include <bit>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit::linking {

std::size_t Placement::parts_before(Offset offset) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(parts, offset, {}, &VariablePart::offset) -
                                  parts.begin());
}

Address Placement::shift_before(Offset offset) const {
  const std::size_t count = parts_before(offset);
  return count == 0 ? 0 : parts[count - 1].shift;
}

Evaluated InputObject::evaluate(TermRange range) const {
  const auto address_of = [this](const Term& term) -> Evaluated {
    const Definition& found = definition(term);
    if (found.section == nullptr || !found.section->live) return {0, no_address};
    return {static_cast<std::int64_t>(found.address(static_cast<Memory>(term.memory))), {}};
  };
  const Expression expression = object->expression(range);
  if (expression.size() == 1 && expression[0].op == Op::Symbol) return address_of(expression[0]);
  return asmkit::evaluate(expression, address_of);
}

std::optional<Memory> InputObject::memory_addressed_by(TermRange range) const {
  const Evaluated unmoved = evaluate(range);
  if (!unmoved.ok()) return std::nullopt;
  const Expression expression = object->expression(range);
  if (expression.size() == 1 && expression[0].op == Op::Symbol)
    return static_cast<Memory>(expression[0].memory);
  // A power of two, so that rounding an address up or down keeps it an address.
  constexpr Address distance = Address{1} << 30;
  for (const Memory moved_memory : all_memories) {
    const Evaluated moved = asmkit::evaluate(expression, [&](const Term& term) -> Evaluated {
      const Definition& found = definition(term);
      if (found.section == nullptr) return {0, no_address};
      const auto memory = static_cast<Memory>(term.memory);
      return {static_cast<std::int64_t>(found.address(memory) + (memory == moved_memory ? distance : 0)), {}};
    });
    if (moved.ok() && static_cast<Address>(moved.value) - static_cast<Address>(unmoved.value) == distance)
      return moved_memory;
  }
  return std::nullopt;
}

void Context::read_opcode_rules() {
  for (std::size_t opcode = opcode_rules.size(); opcode <= UINT8_MAX; ++opcode)
    opcode_rules.push_back(isa.relax->rules_for(isa, static_cast<std::uint8_t>(opcode)));
}

InputObject& Context::add_input(const Object& object) {
  InputObject& input = inputs.emplace_back();
  input.object = &object;
  input.sections.reserve(object.sections.size());
  for (const Section& section : object.sections)
    input.sections.push_back({.input = &input, .stored = &section, .address = section.address});
  input.definitions.resize(object.symbols.size());
  return input;
}

void Context::set_order(std::vector<InputSection*> sections) {
  for (InputSection* section : order) section->position = SIZE_MAX;
  order = std::move(sections);
  for (std::size_t i = 0; i < order.size(); ++i) order[i]->position = i;
}

Address Context::end_of(Memory memory) const {
  Address end = 0;
  for (const InputSection* section : order) {
    const Extent& extent = section->placement[memory].extent;
    if (extent.size > 0) end = std::max(end, extent.end());
  }
  return end;
}

Address Context::end_of_image(Memory memory) const {
  Address end = 0;
  for (const InputSection* section : order) {
    const Extent& extent = section->placement[memory].extent;
    if (extent.size > 0 && !section->stored->reserved) end = std::max(end, extent.end());
  }
  return end;
}

Address Context::address_mask(Memory memory) const {
  const Address needed = std::min(end_of(memory), isa.cell_limit(memory));
  return std::bit_ceil(options.fitted[memory].value_or(isa.default_cells(memory, needed))) - 1;
}

std::string title_of(const InputSection& section) {
  if (section.stored->is_routine) return "routine " + quote(section.stored->name);
  if (section.stored->name.empty())
    return "the unnamed section of " + quote_path(section.input->object->name);
  return (section.stored->reserved ? "%reserve " : "section ") + quote(section.stored->name);
}

}  // namespace asmkit::linking
