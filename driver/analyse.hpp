#pragma once

#include "driver/inputs.hpp"

namespace asmkit {

/// All that is known of a program. Errors take away only what they must.
struct Analysis : Outcome {
  using Outcome::Outcome;

  const Target* target = all_targets().data();
  /// With its debug information. It may be run only if `ok()`. Nothing if a file could not be read.
  std::optional<Image> image;
  /// A name that several files share has one entry.
  NameIndex names;
  /// The worst-case depths, and the stack at each instruction. Empty if the target has no checker.
  CheckResult check;
  /// The size and cycles of each routine, by address. Empty if the target's cycles are not counted.
  std::vector<RoutineTiming> routines;
};

/// Assembles, links and checks a program, and writes nothing. With `AssembleOptions::tests`, the names and
/// diagnostics cover the `%test` blocks too, but the image never holds them.
Analysis analyse(const Workspace& workspace, ProgramRequest request);

}  // namespace asmkit
