#pragma once

#include "check/core0/labels.hpp"
#include "check/findings.hpp"

namespace asmkit::core0::checking {

/// Warns where the address that a label is used by has no cell of the label's own, wherever it then goes.
void check_label_uses(const Program& program, const Labels& labels, Findings& findings);

/// The `wrong-memory` warning for `use`, which should have named the label's other address. `why` ends the
/// sentence "this is the program address of 'name', ".
Diagnostic& warn_of_wrong_memory(const LabelUse& use, std::string_view why, const Program& program,
                                 Findings& findings, std::initializer_list<Address> causes = {});

}  // namespace asmkit::core0::checking
