#pragma once

#include "isa/isa.hpp"

namespace asmkit::tml {

/// Tells the linker how TML's variables are named, and how to check them across files.
extern const TypedNames typed_variables;

}  // namespace asmkit::tml
