#pragma once

#include "emu/tml/memories.hpp"

namespace asmkit::tml {

/// Whether the statement only moves data or computes.
constexpr bool is_arithmetic(Id id) { return id >= Id::Set && id <= Id::Divide; }

/// Runs such a statement. The divisor of a division must not be 0.
void compute(const Instruction& instruction, Memories& memories);

}  // namespace asmkit::tml
