#include <algorithm>
#include <utility>

#include "link/pins.hpp"

// Every site starts in its shortest form and only ever grows, so the search cannot swing back and forth.
// A chain of branches that push one another out of reach could still take a round each. After `exact_rounds`,
// therefore, a site must fit with a margin that doubles every round, which bounds the rounds at about sixty.

namespace asmkit::linking {
namespace {

constexpr unsigned exact_rounds = 24;
constexpr unsigned widest_margin_bits = 36;

void add_sites(Context& context) {
  context.forms_by_opcode.resize(256);
  for (std::size_t opcode = 0; opcode < context.forms_by_opcode.size(); ++opcode) {
    context.forms_by_opcode[opcode] =
        context.isa.relax->forms(context.isa, static_cast<std::uint8_t>(opcode));
  }
  const std::vector<LaidInstruction> instructions = list_instructions(context);
  const Pins pins(context, instructions);
  for (const LaidInstruction& instruction : instructions) {
    const std::vector<Form>& forms = context.forms_by_opcode[instruction.code()[0]];
    if (forms.empty() || !instruction.whole() || pins.touches({instruction.address, instruction.facts.size}))
      continue;
    const Fixup* fixup = instruction.fixup;
    const Field& field = context.isa.field(fixup != nullptr ? fixup->field : *instruction.facts.operand);
    Site& site = context.sites.emplace_back();
    site.forms = forms;
    site.pushed_as = instruction.facts.pushes_operand ? &field : nullptr;
    site.value = fixup != nullptr ? Value{0, fixup->value}
                                  : Value{field.load(instruction.code(), instruction.address), {}};
    site.location = fixup != nullptr ? fixup->location : instruction.line->location;
    instruction.unit->placement.program.pieces.push_back(
        {instruction.line->offset, instruction.facts.size, 0, 0, nullptr, &site});
  }
  for (Unit* unit : context.order) std::ranges::sort(unit->placement.program.pieces, {}, &Piece::offset);
}

bool fits(const Isa& isa, const Site& site, std::int64_t value, Address at, std::int64_t margin) {
  const Field& field = isa.field(site.form().field);
  const std::int64_t number = field.number_for(site.effective(value), at + site.form().anchor);
  if (site.value.known() && !field.relative_to) margin = 0;
  return number >= field.min + margin && number <= field.max - margin;
}

/// False once every site fits.
bool grow_sites(Context& context, std::int64_t margin) {
  bool grew = false;
  for (Unit* unit : context.order) {
    const Placement& placement = unit->placement.program;
    Address shift = 0;
    for (const Piece& piece : placement.pieces) {
      const Address at = placement.extent.start + piece.offset + std::exchange(shift, piece.shift);
      if (piece.site == nullptr) continue;
      Site& site = *piece.site;
      const Evaluated value = unit->input->evaluate(site.value);
      while (value.ok() && site.chosen + 1U < site.forms.size() &&
             !fits(context.isa, site, value.value, at, margin)) {
        ++site.chosen;
        grew = true;
      }
    }
  }
  return grew;
}

}  // namespace

void relax(Context& context) {
  if (lay_out(context) != nullptr) return;
  add_sites(context);
  for (unsigned round = 0; lay_out(context) == nullptr; ++round) {
    const std::int64_t margin =
        round < exact_rounds ? 0 : std::int64_t{1} << std::min(round - exact_rounds, widest_margin_bits);
    if (!grow_sites(context, margin)) return;
  }
}

}  // namespace asmkit::linking
