#pragma once

#include <string>

namespace asmkit::core0 {

/// The manual's instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::core0
