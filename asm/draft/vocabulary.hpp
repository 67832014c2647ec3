#pragma once

#include "asm/vocabulary.hpp"

namespace asmkit::draft {

Vocabulary vocabulary();

}  // namespace asmkit::draft
