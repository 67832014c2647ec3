#include "isa/core0/forms.hpp"

#include "isa/core0/codec.hpp"

namespace asmkit::core0 {
namespace {

Form form_with(const Isa& isa, Id id, FieldId field) {
  Bytes code(size_of(isa, opcode_of(id)), 0);
  code[0] = opcode_of(id);
  return {code, 0, field};
}

Form plain_form(const Isa& isa, Id id) { return form_with(isa, id, field_for(family_of(id).operand)); }

std::vector<Form> push_forms(const Isa& isa, Id longest) {
  std::vector<Form> forms = {form_with(isa, Id::Imm8, id_of(Fields::Exact8)),
                             form_with(isa, Id::Imm16, id_of(Fields::Exact16))};
  if (longest >= Id::Imm32) forms.push_back(form_with(isa, Id::Imm32, id_of(Fields::Exact32)));
  if (longest >= Id::Imm64) forms.push_back(plain_form(isa, Id::Imm64));
  return forms;
}

std::optional<Id> opposite_branch(Id id) {
  constexpr std::array<std::pair<Id, Id>, 6> opposites = {{{Id::Beq, Id::Bne},
                                                           {Id::Bc, Id::Bnc},
                                                           {Id::Bo, Id::Bno},
                                                           {Id::Bi, Id::Bni},
                                                           {Id::Bz, Id::Bnz},
                                                           {Id::Ba, Id::Bna}}};
  for (const auto& [yes, no] : opposites) {
    if (id == yes || id == no) return id == yes ? no : yes;
  }
  return std::nullopt;
}

/// `bnz:+ jmpi:far +`, or for a comparison that has no opposite, `bles:+ bra:++ + jmpi:far ++`.
Form far_branch(const Isa& isa, Id id) {
  constexpr std::uint8_t hop_octets = 3;
  Form form = plain_form(isa, Id::Jmpi);
  const std::size_t over_jump = hop_octets + form.code.size();
  const auto prepend = [&form](Id hop, std::size_t distance) {
    form.code.insert(form.code.begin(), {opcode_of(hop), static_cast<std::uint8_t>(distance), 0});
    form.anchor += hop_octets;
  };
  const auto opposite = opposite_branch(id);
  prepend(opposite.value_or(Id::Bra), over_jump);
  if (!opposite) prepend(id, std::size_t{2} * hop_octets);
  return form;
}

Form far_store(const Isa& isa, Id store) {
  Form form = form_with(isa, Id::Imm32, id_of(Fields::Exact32));
  form.code.push_back(opcode_of(store));
  return form;
}

}  // namespace

std::vector<Form> forms_of(const Isa& isa, std::uint8_t opcode) {
  if (!exists(isa, opcode)) return {};
  const Id id = opcodes[opcode].id;
  switch (id) {
    case Id::Imm16:
    case Id::Imm32:
    case Id::Imm64: return push_forms(isa, id);
    case Id::Calli:
    case Id::Callri: return {plain_form(isa, Id::Callri), plain_form(isa, Id::Calli)};
    case Id::Jmpi:
    case Id::Bra: return {plain_form(isa, Id::Bra), plain_form(isa, Id::Jmpi)};
    case Id::Writepri: return {plain_form(isa, id), plain_form(isa, Id::Writepi)};
    case Id::Writepori: return {plain_form(isa, id), far_store(isa, Id::Writepo)};
    case Id::Writepsri: return {plain_form(isa, id), far_store(isa, Id::Writeps)};
    default: break;
  }
  if (opcodes[opcode].flow == Flow::Branch) return {plain_form(isa, id), far_branch(isa, id)};
  return {};
}

}  // namespace asmkit::core0
