#pragma once

#include "check/checker.hpp"

namespace asmkit::core0 {

std::string check(const Image& image, const Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit::core0
