#pragma once

#include "tools/lsp/program.hpp"

namespace asmkit::lsp {

/// A diagnostic, at one of the places where the editor shows it.
struct ShownDiagnostic {
  const Diagnostic* diagnostic = nullptr;
  /// Nothing if it is about the program as a whole.
  std::optional<Place> place;
};

/// One that lies in a macro is shown at the use of that macro too.
std::vector<ShownDiagnostic> shown_diagnostics(Program& program);
Json diagnostic_json(Program& program, const ShownDiagnostic& shown);

/// The program is one file that stands alone, and begins with a routine for other files to call.
bool begins_with_subroutine(const Program& program);

}  // namespace asmkit::lsp
