#pragma once

#include "asm/tml/names.hpp"

namespace asmkit::tml {

/// For a statement that begins with a keyword, such as `MODE PP` or `!VO c, 5`. Throws Failure.
Request command(const Statement& statement, Names& names);

}  // namespace asmkit::tml
