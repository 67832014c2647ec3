#pragma once

#include "asm/vocabulary.hpp"

namespace asmkit::tml {

Vocabulary vocabulary();

}  // namespace asmkit::tml
