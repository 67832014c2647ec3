#pragma once

#include "check/checker.hpp"

namespace asmkit::core0 {

CheckResult check(const Image& image, const Sources& sources, Diagnostics& diagnostics,
                  WantStacks want_stacks);

}  // namespace asmkit::core0
