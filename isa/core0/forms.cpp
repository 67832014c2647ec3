#include "isa/core0/forms.hpp"

#include "isa/core0/codec.hpp"

// Several of core0's instructions do the same thing with operands of different reach. `--relax` may swap one
// for another, so this file groups them, by the columns of the opcode table.

namespace asmkit::core0 {
namespace {

Form form_with(const Isa& isa, Id id, FieldId field) {
  Bytes code(size_of(isa, opcode_of(id)), 0);
  code[0] = opcode_of(id);
  return {code, 0, field};
}

Form plain_form(const Isa& isa, Id id) { return form_with(isa, id, field_for(family_of(id).operand)); }

/// The field that takes only the numbers which a push gives back unchanged after sign extension.
FieldId exact_field(Operand operand) {
  switch (operand) {
    case Operand::S8: return id_of(Fields::Exact8);
    case Operand::S16: return id_of(Fields::Exact16);
    case Operand::S32: return id_of(Fields::Exact32);
    default: return field_for(operand);
  }
}

/// The pushes that are no longer than `written`. The table lists them shortest first.
std::vector<Form> push_forms(const Isa& isa, std::uint8_t written) {
  std::vector<Form> forms;
  for (const Family& family : table::families) {
    if (family.properties.has(Trait::PushesOperand) && exists(isa, family.opcode) &&
        size_of(isa, family.opcode) <= size_of(isa, written)) {
      forms.push_back(form_with(isa, family.id, exact_field(family.operand)));
    }
  }
  if (forms.size() == 1) forms.clear();
  return forms;
}

/// The instruction that jumps, calls or stores as `info` does, with another kind of operand.
std::optional<Id> counterpart(const Opcode& info, Operand operand) {
  for (const Family& family : table::families) {
    if (family.operand == operand && family.flow == info.flow && family.properties.program == info.program)
      return family.id;
  }
  return std::nullopt;
}

/// `bnz:+ jmpi:far +`, or for a comparison that has no opposite, `bles:+ bra:++ + jmpi:far ++`.
Form far_branch(const Isa& isa, const Opcode& branch) {
  const std::uint8_t hop_octets = size_of(isa, opcode_of(Id::Bra));
  Form form = plain_form(isa, Id::Jmpi);
  const std::size_t over_jump = hop_octets + form.code.size();
  const auto prepend = [&](Id hop, std::size_t distance) {
    form.code.insert(form.code.begin(), {opcode_of(hop), static_cast<std::uint8_t>(distance), 0});
    form.anchor = static_cast<std::uint8_t>(form.anchor + hop_octets);
  };
  prepend(branch.opposite.value_or(Id::Bra), over_jump);
  if (!branch.opposite) prepend(branch.id, std::size_t{2} * hop_octets);
  return form;
}

/// The absolute form of a store, or if it has none, a push of the address and the store that takes it.
Form far_store(const Isa& isa, const Opcode& store) {
  if (const auto absolute = counterpart(store, Operand::Abs)) return plain_form(isa, *absolute);
  Form form = form_with(isa, Id::Imm32, id_of(Fields::Exact32));
  form.code.push_back(opcode_of(counterpart(store, Operand::None).value()));
  return form;
}

std::vector<Form> equivalent_forms(const Isa& isa, std::uint8_t opcode) {
  const Opcode& info = opcodes[opcode];
  if (info.has(Trait::PushesOperand)) return push_forms(isa, opcode);
  if (info.flow == Flow::Branch) return {plain_form(isa, info.id), far_branch(isa, info)};
  if ((info.flow == Flow::Jump || info.flow == Flow::Call) && is_address(info.operand)) {
    return {plain_form(isa, counterpart(info, Operand::Rel).value()),
            plain_form(isa, counterpart(info, Operand::Abs).value())};
  }
  if (info.program != ProgramAccess::Untouched && info.operand == Operand::Rel)
    return {plain_form(isa, info.id), far_store(isa, info)};
  return {};
}

StackAction stack_action(const Opcode& info) {
  if (info.id == Id::Copy) return StackAction::Copy;
  if (info.id == Id::Rot && info.takes > 0) return StackAction::Rotate;
  if (info.has(Trait::TakesDataAddress)) {
    if (info.has(Trait::UsesSelection)) return StackAction::Stream;
    if (info.has(Trait::SetsDc)) return StackAction::Walk;
    return info.has(Trait::WritesData) ? StackAction::Store : StackAction::Load;
  }
  if (info.leaves > 0 && info.has(Trait::ReadsData | Trait::Waits)) return StackAction::Fetch;
  // `rawrite#` and its kin add the top word to a counter. Those with an operand take only a value to store.
  const bool indexes = info.takes > 0 && info.operand == Operand::None;
  return indexes && info.has(Trait::ReadsData | Trait::WritesData) ? StackAction::Walk : StackAction::Compute;
}

PointerUse pointer_use(const Opcode& info) {
  if (!info.has(Trait::ReadsDc) || info.operand == Operand::None) return PointerUse::None;
  return info.has(Trait::SetsDc) ? PointerUse::Step : PointerUse::Offset;
}

}  // namespace

OpcodeRules rules_for(const Isa& isa, std::uint8_t opcode) {
  if (!exists(isa, opcode)) return {};
  const Opcode& info = opcodes[opcode];
  return {info.takes, info.leaves, stack_action(info), equivalent_forms(isa, opcode), pointer_use(info),
          info.flow,  true};
}

}  // namespace asmkit::core0
