#pragma once

#include "check/timing.hpp"

namespace asmkit::core0 {

std::vector<RoutineTiming> time_routines(const Image& image, const Sources& sources);

}  // namespace asmkit::core0
