#pragma once

#include <string>

#include "object/image.hpp"

namespace asmkit {

/// Gives a source that assembles back to the same cells. Those that are no instruction become data.
using DisassembleFunction = std::string (*)(const Image& image);

}  // namespace asmkit
