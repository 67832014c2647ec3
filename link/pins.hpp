#pragma once

#include "link/context.hpp"

namespace asmkit::linking {

/// An instruction of a live section, in the layout that the source gives it.
struct LaidInstruction {
  Unit* unit = nullptr;
  const Line* line = nullptr;
  /// Null if the operand is a plain number, or there is none.
  const Fixup* fixup = nullptr;
  Address address = 0;
  InstructionFacts facts;

  [[nodiscard]] ByteView code() const {
    return ByteView(unit->section->chunks.program.octets).subspan(line->offset);
  }
  [[nodiscard]] bool whole() const { return line->content == Content::Instruction; }
};

/// In order of address.
std::vector<LaidInstruction> list_instructions(const Context& context);

/// The stretches of program memory in which no instruction may change size, because the program could tell.
class Pins {
 public:
  Pins(const Context& context, std::span<const LaidInstruction> instructions);
  [[nodiscard]] bool touches(Extent extent) const;

 private:
  /// Sorted and disjoint.
  std::vector<Extent> extents_;
};

}  // namespace asmkit::linking
