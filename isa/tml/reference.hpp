#pragma once

#include <string>

#include "isa/tml/table.hpp"

namespace asmkit::tml {

/// The instruction reference, made from the table.
std::string reference();
/// The statement as that reference shows it, with a letter for each operand.
std::string statement_text(const Form& form);

}  // namespace asmkit::tml
