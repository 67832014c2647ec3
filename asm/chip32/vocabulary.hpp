#pragma once

#include "asm/vocabulary.hpp"

namespace asmkit::chip32 {

Vocabulary vocabulary();

}  // namespace asmkit::chip32
