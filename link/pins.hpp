#pragma once

#include "link/instructions.hpp"

namespace asmkit::linking {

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
