#pragma once

#include <string>

namespace asmkit::tml {

/// The instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::tml
