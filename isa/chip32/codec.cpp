#include "isa/chip32/codec.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace asmkit::chip32 {
namespace {

/// The size of the number after the first word. A third register has a word of its own after that.
std::size_t value_octets(const Shape& shape) { return shape.size - (shape.has(Operand::Third) ? 4U : 2U); }

constexpr std::array octet_fields = {plain_field("octet", 0, 1)};

}  // namespace

constinit const Isa isa = {.name = "chip32",
                           .memories = {{.cell_name = "octet", .usual_cells = ram_octets},
                                        {.cell_name = "octet", .usual_cells = 0, .loaded = false}},
                           .fields = octet_fields};

std::uint64_t encode(const Instruction& instruction) {
  const Shape& shape = instruction.shape();
  // A shift count of 1 to 16 is stored less one, in y's place. A target is even, and is stored halved.
  const unsigned y = shape.has(Operand::Count) ? instruction.value - 1 : instruction.y;
  const unsigned fields = shape.has(Operand::Target) ? instruction.value >> 1 : (y << 4) | instruction.x;
  const std::uint64_t value = instruction.value & ((std::uint64_t{1} << (8 * value_octets(shape))) - 1);
  const std::uint64_t third = shape.has(Operand::Third) ? instruction.third : 0;
  return instruction.row->word | (fields & shape.variable_bits) | (value << 16) | (third << 32);
}

std::optional<Instruction> decode(ByteView code) {
  if (code.size() < 2) return std::nullopt;
  const auto word = static_cast<unsigned>(load_little(code.first(2)));
  for (const Row& row : rows) {
    const Shape& shape = shape_of(row);
    if ((word & ~unsigned{shape.variable_bits}) != row.word) continue;
    if (code.size() < shape.size) return std::nullopt;
    const std::uint64_t third = shape.has(Operand::Third) ? load_little(code.subspan(4, 2)) : 0;
    if (third > 15) return std::nullopt;
    const unsigned fields = word & shape.variable_bits;
    Instruction instruction{
        .row = &row,
        .x = static_cast<std::uint8_t>(fields & 15),
        .y = static_cast<std::uint8_t>((fields >> 4) & 15),
        .third = static_cast<std::uint8_t>(third),
        .value = static_cast<std::uint32_t>(load_little(code.subspan(2, value_octets(shape))))};
    if (shape.has(Operand::Count)) instruction.value = instruction.y + 1U;
    if (shape.has(Operand::Target)) instruction.value = fields << 1;
    return instruction;
  }
  return std::nullopt;
}

std::string spell(const Instruction& instruction, std::string_view target) {
  const std::uint32_t value = instruction.value;
  const std::string operands = joined(instruction.shape().list(), ",", [&](Operand operand) {
    switch (operand) {
      case Operand::X: return fmt::format("r{}", instruction.x);
      case Operand::Y: return fmt::format("r{}", instruction.y);
      case Operand::Third: return fmt::format("r{}", instruction.third);
      case Operand::Short: return fmt::format("#{:#x}", value);
      case Operand::Long: return fmt::format("#0x{:08x}", value);
      case Operand::Count: return fmt::format("#{}", value);
      case Operand::Direct: return fmt::format("(0x{:04x})", value);
      case Operand::Pointer: return fmt::format("(r{})", instruction.y);
      case Operand::Target: return target.empty() ? fmt::format("0x{:04x}", value) : std::string(target);
      default: return std::string(instruction.shape().literal);
    }
  });
  return fmt::format("{}{}{}", instruction.row->mnemonic, operands.empty() ? "" : " ", operands);
}

std::string reference() {
  std::string text =
      "# Chip32 instructions\n\nx, y and r are registers, n is 16 bits, l is 32 bits, k is 1 to 16, and a is "
      "an even address.\n\n"
      "| First word | Instruction | Effect |\n|---|---|---|\n";
  for (const Row& row : rows)
    text += fmt::format("| {:04X} | `{}` | {} |\n", row.word,
                        trim(fmt::format("{} {}", row.mnemonic, row.operands)), row.effect);
  return text;
}

}  // namespace asmkit::chip32
