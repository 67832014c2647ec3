#pragma once

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Gives the coprocessor one word of a request (operation, b, a), and returns its answer. Throws Trap.
Slot ask_coprocessor(const Shape& shape, std::vector<Word>& request, Word word);

}  // namespace asmkit::core0
