#pragma once

#include <set>

#include "emu/inspector.hpp"
#include "object/allowances.hpp"

namespace asmkit {

/// Turns hazards into warnings, once for each kind and place, less those that the source allows.
class HazardLog {
 public:
  explicit HazardLog(const Inspector& inspector)
      : inspector_(inspector), allowed_(inspector.image().debug, inspector.sources()) {}
  /// Empty if there is nothing new to say.
  std::string describe(const Machine& machine, const Hazard& hazard, std::string_view program);

 private:
  const Inspector& inspector_;
  Allowances allowed_;
  std::set<std::tuple<Warning, CoreIndex, Address>> seen_;
};

}  // namespace asmkit
