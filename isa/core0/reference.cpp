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

constexpr std::string_view introduction = R"(# core0 instructions

`asm --list-instructions` writes this page from the table that the tools themselves use. The [tutorial](tutorial.md)
teaches the common instructions, and [the emulator's page](emulator.md#the-machine) describes the machine.

- An instruction is one *octet* (eight bits), its *opcode*, which is given here in hex. Its *mnemonic* is its name.
- Some are followed by an *operand*, `n`: a number of one of the [kinds below](#operands), written as in `addi8:3`.
- `a b -- r` takes a and b from the stack, and leaves r. The top of the stack is on the right.
- `M` is data memory and `P` program memory. To *sign-extend* a number is to widen it to a word, keeping its sign.
- `#` is a digit of the mnemonic, and is added to the opcode. `dc` is *data counter* number `#`: one of four pointers
  into data memory. The *astack* is a stack for saving them.
- The *conveyor* is a queue of the last 16 results that take time. `cv <- x` puts x on it, as `cv0`, and the older ones
  move on by one *slot*. `cv#` waits for ever on a slot that was never filled.
- `c`, `o` and `i` are *flags*: bits for carry, overflow, and "an interrupt has been handled".
- `sum(a, b, k)` is a + b + k. It sets `c` to the carry out and `o` to signed overflow; nothing else changes them.
- A shift by the word's width or more leaves no bit of the word. A rotation counts modulo that width.
- `return` leaves the data counters as they are, as the hardware does. core0's own manual says that it restores them.
- A *bus* leads to a device or to another *core* (processor). To *stream* is to send a run of words. A core's permission
  and address say [which others it may control](emulator.md#several-cores).
- A *fault* is [an instruction that cannot be done](emulator.md#how-a-run-stops).

| Opcode | Mnemonic | Operand | Stack | Effect |
|---|---|---|---|---|
)";

}  // namespace

std::string reference() {
  std::string text(introduction);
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
