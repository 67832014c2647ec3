#pragma once

#include "asm/vocabulary.hpp"

namespace asmkit::core0 {

Vocabulary vocabulary();

}  // namespace asmkit::core0
