#pragma once

#include <set>

#include "base/diagnostics.hpp"
#include "object/allowances.hpp"

namespace asmkit {

/// Turns what a checker finds at program addresses into warnings: once each, and not where `%allow` says so.
class Findings {
 public:
  Findings(const Image& image, const Sources& sources, Diagnostics& diagnostics)
      : debug_(image.debug), sources_(sources), allowed_(image.debug, sources), diagnostics_(diagnostics) {}

  Diagnostic& warn(Warning warning, Address address, std::string message, std::string_view hint) {
    const Location at = location(address);
    if (!diagnostics_.wants(warning) || allowed_.allows(warning, at) ||
        !given_.emplace(warning, address).second)
      return unused_ = {};
    return diagnostics_.warn(warning, at, std::move(message)).hint(std::string(hint));
  }

  [[nodiscard]] Location location(Address address) const {
    const ImageLine* line = debug_.line_at(Memory::Program, address);
    return line == nullptr ? Location{} : line->location;
  }

  [[nodiscard]] bool is_in_macro(Address address) const {
    return sources_.outside_macros(location(address)) != location(address);
  }

  [[nodiscard]] std::string name(Address address) const { return "'" + debug_.name_address(address) + "'"; }

 private:
  const DebugInfo& debug_;
  const Sources& sources_;
  Allowances allowed_;
  Diagnostics& diagnostics_;
  std::set<std::pair<Warning, Address>> given_;
  Diagnostic unused_;
};

}  // namespace asmkit
