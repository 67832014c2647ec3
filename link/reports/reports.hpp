#pragma once

#include <string>

#include "object/image.hpp"

/// Text that is written beside an image. The image must have been linked with `describe`.
namespace asmkit {

/// The memories' use, the sections, what was kept and why, what was dropped, and the labels.
std::string write_map(const Image& image, const Sources& sources);

/// Every source that gave cells, line by line, with their final addresses and values.
std::string write_listing(const Image& image, const Sources& sources);

}  // namespace asmkit
