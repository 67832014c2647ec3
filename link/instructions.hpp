#pragma once

#include "link/context.hpp"

namespace asmkit::linking {

/// An instruction of a live section, at the address that it has before any is relaxed.
struct LaidInstruction {
  InputSection* section = nullptr;
  const Line* line = nullptr;
  /// Null if the operand is a plain number, or there is none.
  const Fixup* fixup = nullptr;
  Address address = 0;
  InstructionFacts facts;

  /// From its opcode to the end of its section.
  [[nodiscard]] ByteView code() const { return section->octets(Memory::Program).subspan(line->offset); }
  /// False for an opcode that was written without its operand.
  [[nodiscard]] bool whole() const { return line->content == Content::Instruction; }
  [[nodiscard]] Address after() const { return address + facts.size; }
};

/// Section by section, in order of address. Empty if the linker cannot read the target's instructions. Also
/// fills in `Context::opcode_rules`.
std::vector<LaidInstruction> list_instructions(Context& context);

/// Addresses, for asking whether a range touches any of them.
class ExtentSet {
 public:
  ExtentSet() = default;
  explicit ExtentSet(std::vector<Extent> extents);
  [[nodiscard]] bool overlaps(Extent extent) const;

 private:
  /// Sorted and disjoint.
  std::vector<Extent> extents_;
};

}  // namespace asmkit::linking
