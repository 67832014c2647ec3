#pragma once

#include <algorithm>

#include "isa/chip32/table.hpp"

/// Turns Chip32 instructions into octets, back again, and into text, all from the one table.
namespace asmkit::chip32 {

/// As the table spells them: x, y, r, #n, #l, #k, (n), (y), a, and fixed text.
enum class Operand : std::uint8_t { X, Y, Third, Short, Long, Count, Direct, Pointer, Target, Literal };

/// What a row's `operands` text says: their kinds, and the room that they take.
struct Shape {
  std::array<Operand, 4> operands{};
  std::uint8_t count = 0;
  /// The text of a Literal, which can only come first.
  std::string_view literal;
  /// The bits of the first word that operands fill.
  std::uint16_t variable_bits = 0;
  /// Of the whole instruction, in octets.
  std::uint8_t size = 2;
  /// A bit for each kind in `list`.
  std::uint16_t kinds = 0;

  [[nodiscard]] constexpr std::span<const Operand> list() const { return std::span(operands).first(count); }
  [[nodiscard]] constexpr bool has(Operand wanted) const { return (kinds >> index_of(wanted) & 1) != 0; }
};

struct OperandKind {
  std::string_view spelling;
  /// Its bits in the first word.
  std::uint16_t bits;
  /// What it adds after the first word.
  std::uint8_t octets;
};

/// In the order of Operand.
inline constexpr auto operand_kinds = std::to_array<OperandKind>({{"x", 0x000F, 0},
                                                                  {"y", 0x00F0, 0},
                                                                  {"r", 0, 2},
                                                                  {"#n", 0, 2},
                                                                  {"#l", 0, 4},
                                                                  {"#k", 0x00F0, 0},
                                                                  {"(n)", 0, 2},
                                                                  {"(y)", 0x00F0, 0},
                                                                  {"a", 0x0FFF, 0}});

/// In the order of `rows`.
inline constexpr auto shapes = [] {
  std::array<Shape, rows.size()> all{};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Shape& shape = all[i];
    for (std::string_view rest = rows[i].operands; !rest.empty();) {
      const std::string_view text = rest.substr(0, rest.find(','));
      rest.remove_prefix(std::min(rest.size(), text.size() + 1));
      const auto* kind = std::ranges::find(operand_kinds, text, &OperandKind::spelling);
      shape.operands[shape.count++] = static_cast<Operand>(kind - operand_kinds.begin());
      shape.kinds |= static_cast<std::uint16_t>(1U << (kind - operand_kinds.begin()));
      if (kind == operand_kinds.end()) {
        shape.literal = text;
      } else {
        shape.variable_bits |= kind->bits;
        shape.size += kind->octets;
      }
    }
  }
  return all;
}();

inline const Shape& shape_of(const Row& row) { return shapes[static_cast<std::size_t>(&row - rows.data())]; }

struct Instruction {
  const Row* row = nullptr;
  std::uint8_t x = 0;
  std::uint8_t y = 0;
  std::uint8_t third = 0;
  /// An immediate, an address, a count or a target.
  std::uint32_t value = 0;

  [[nodiscard]] const Shape& shape() const { return shape_of(*row); }
};

/// Its octets, the first of them lowest. A value that is too wide loses its high bits, as it does in bass.
std::uint64_t encode(const Instruction& instruction);
/// Nothing for an undefined instruction, or if `code` ends too soon.
std::optional<Instruction> decode(ByteView code);
/// Source text that assembles to the same octets. A `target` that is given replaces a jump's address.
std::string spell(const Instruction& instruction, std::string_view target = {});

}  // namespace asmkit::chip32
