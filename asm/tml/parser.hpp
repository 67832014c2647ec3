#pragma once

#include "asm/lost_names.hpp"
#include "asm/tml/statement.hpp"

namespace asmkit::tml {

/// If a `;` begins the line of `at`, as a comment does in other assemblers: a hint that says so.
std::string semicolon_hint(const Sources& sources, Location at);

struct ParsedSource {
  /// With those of the included files in their places.
  std::vector<Statement> statements;
  /// The source itself has `END;` and then an `#include`, as the main file of a studio's project has.
  bool includes_after_end = false;
};

/// A statement that cannot be parsed is reported and left out, and its words go to `lost` in lower case.
/// Throws Abandoned.
ParsedSource parse(const AssembleJob& job, OriginId origin, LostNames& lost);

}  // namespace asmkit::tml
