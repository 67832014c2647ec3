#pragma once

#include <algorithm>

#include "isa/chip32/table.hpp"

namespace asmkit::chip32 {

enum class Operand : std::uint8_t { X, Y, Third, Short, Long, Count, Direct, Pointer, Target, Literal };

/// A row's operands, worked out.
struct Shape {
  std::array<Operand, 4> operands{};
  std::uint8_t count = 0;
  /// The text of a Literal, which can only come first.
  std::string_view literal;
  /// The bits of the first word that operands fill.
  std::uint16_t variable_bits = 0;
  std::uint8_t size = 2;

  [[nodiscard]] constexpr std::span<const Operand> list() const { return std::span(operands).first(count); }
  [[nodiscard]] constexpr bool has(Operand wanted) const {
    return std::ranges::find(list(), wanted) != list().end();
  }
};

const Shape& shape_of(const Row& row);

struct Instruction {
  const Row* row = nullptr;
  std::uint8_t x = 0;
  std::uint8_t y = 0;
  std::uint8_t third = 0;
  /// An immediate, an address, a count or a target.
  std::uint32_t value = 0;

  [[nodiscard]] const Shape& shape() const { return shape_of(*row); }
};

/// Cuts the value to fit, as bass does.
void encode(const Instruction& instruction, Bytes& out);
/// Nothing for an undefined instruction, or if `code` ends too soon.
std::optional<Instruction> decode(ByteView code);
/// As bass takes it back to the same words. `target` stands for a jump's address, if it is given.
std::string spell(const Instruction& instruction, std::string_view target = {});

}  // namespace asmkit::chip32
