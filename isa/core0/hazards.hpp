#pragma once

#include "base/warnings.hpp"
#include "isa/core0/codec.hpp"

/// Where the published hardware (uarc/core0 at 65bc567) departs from its manual.
namespace asmkit::core0 {

Advice explain_hazard(Warning hazard);

}  // namespace asmkit::core0
