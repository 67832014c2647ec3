#pragma once

#include <set>

#include "emu/inspector.hpp"
#include "object/allowances.hpp"

namespace asmkit {

/// Turns hazards into warnings, once for each kind and place, unless an `%allow` silences them.
class HazardLog {
 public:
  explicit HazardLog(const Inspector& inspector)
      : inspector_(inspector), allowed_(inspector.image().debug, inspector.sources()) {}
  /// Nothing if there is nothing new to say.
  std::optional<Diagnostic> describe(const Machine& machine, const Hazard& hazard);

 private:
  const Inspector& inspector_;
  Allowances allowed_;
  std::set<std::tuple<Warning, CoreIndex, Address, std::optional<Address>>> seen_;
  std::set<Warning> said_once_;
};

}  // namespace asmkit
