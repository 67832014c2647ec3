#pragma once

#include "asm/tml/names.hpp"

namespace asmkit::tml {

/// For a statement with an operator, such as `a += 1` or `a * b >> 2`. Throws Failure.
Request assignment(const Statement& statement, Names& names, Diagnostics& diagnostics);

}  // namespace asmkit::tml
