#pragma once

#include <set>

#include "base/warnings.hpp"
#include "object/image.hpp"

namespace asmkit {

/// The source lines on which `%allow` silences a warning. One that follows code covers its own line, and any
/// other covers the line of the next instruction.
class Allowances {
 public:
  Allowances(const DebugInfo& debug, const Sources& sources);
  /// Also true inside a macro whose use is on such a line.
  [[nodiscard]] bool allows(Warning warning, Location at) const;

 private:
  const Sources& sources_;
  std::set<std::tuple<Warning, OriginId, std::uint32_t>> lines_;
};

}  // namespace asmkit
