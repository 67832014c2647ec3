#pragma once

#include <string>

#include "object/image.hpp"

namespace asmkit {

/// Source that assembles to the same cells, whatever they are.
using DisassembleFunction = std::string (*)(const Image& image);

}  // namespace asmkit
