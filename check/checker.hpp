#pragma once

#include <string>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

namespace asmkit {

/// Looks for mistakes in an image that was linked with `describe`, and gives the warnings that `diagnostics`
/// wants. Returns a table of the worst-case depth of each stack.
using CheckFunction = std::string (*)(const Image& image, const Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit
