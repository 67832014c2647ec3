#include "isa/core0/reference.hpp"

#include <fmt/format.h>

#include "isa/core0/codec.hpp"

namespace asmkit::core0 {
namespace {

struct OperandRow {
  std::string_view name;
  std::string_view stored;
};

constexpr auto operand_rows = std::to_array<OperandRow>({
    {"", ""},
    {"s8", "n; sign-extended when used"},
    {"u8", "n"},
    {"offset", "n, signed"},
    {"step", "n - 1, signed"},
    {"s16", "n; sign-extended when used"},
    {"s32", "n; sign-extended when used"},
    {"s64", "n"},
    {"word", "n; 8 octets on core0-64"},
    {"abs", "a program address; 8 octets on core0-64"},
    {"rel", "the label's address less the opcode's, signed"},
    {"end", "the length of the loop's body less 1; the label is the first address after the body"},
});
static_assert(operand_rows.size() == index_of(Operand::End) + 1);

}  // namespace

std::string reference() {
  std::string text =
      "# core0 instructions\n\n"
      "`asm --list-instructions` writes this page from the table that the tools themselves use.\n\n"
      "- `#` is a digit of the mnemonic, and is added to the opcode. `dc` is data counter number `#`.\n"
      "- `n` is the operand, `M` data memory and `P` program memory. The top of the stack is on the right.\n"
      "- `cv <- x` puts x on the conveyor, as `cv0`. `cv#` waits for ever on a slot that was never filled.\n"
      "- `return` leaves the data counters as they are, as the hardware does. core0's own manual says that "
      "it "
      "restores them.\n"
      "- `sum(a, b, k)` is a + b + k. It sets `c` to the carry out and `o` to signed overflow; nothing else "
      "changes them.\n"
      "- A shift by the word's width or more leaves no bit of the word. A rotation counts modulo that "
      "width.\n\n"
      "| Opcode | Mnemonic | Operand | Stack | Effect |\n|---|---|---|---|---|\n";
  for (const Family& family : table::families) {
    const bool several = family.count > 1;
    text += fmt::format("| {:02X}{} | `{}{}` | {} | `{}` | {} |\n", family.opcode,
                        several ? fmt::format("-{:02X}", family.opcode + family.count - 1) : "", family.name,
                        several ? "#" : "", operand_rows[index_of(family.operand)].name, family.stack,
                        family.effect);
  }
  text += "\n`rot0` needs no word on the stack. Other opcodes are reserved. Other names:";
  for (const Alias& alias : aliases) {
    text += fmt::format(" `{}` is `{}`{}", alias.name, mnemonic(opcode_of(alias.id)),
                        &alias == &aliases.back() ? ".\n" : ",");
  }
  text += "\n## Operands\n\n| Kind | Octets | Range | Stored, little-endian |\n|---|---|---|---|\n";
  for (std::size_t kind = 1; kind < operand_rows.size(); ++kind) {
    const Field& field = isa32.field(field_for(static_cast<Operand>(kind)));
    text += fmt::format("| {} | {} | {} | {} |\n", operand_rows[kind].name, field.octets,
                        field.octets == 8 ? "any" : fmt::format("{}..{}", field.min, field.max),
                        operand_rows[kind].stored);
  }
  return text;
}

}  // namespace asmkit::core0
