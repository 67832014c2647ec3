#pragma once

#include "asm/vocabulary.hpp"

namespace asmkit::vertex {

Vocabulary vocabulary();

}  // namespace asmkit::vertex
