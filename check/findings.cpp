#include "check/findings.hpp"

#include <algorithm>

namespace asmkit {

Diagnostic& Findings::warn(Warning warning, Address address, std::string message, std::string_view hint,
                           std::initializer_list<Address> causes) {
  const auto allowed = [&](Address at) { return is_allowed(warning, at); };
  if (!diagnostics_.wants(warning) || !location(address).known() || allowed(address) ||
      std::ranges::any_of(causes, allowed) || !given_.emplace(warning, address).second)
    return unused_ = {};
  return diagnostics_.warn(warning, location(address), std::move(message)).hint(std::string(hint));
}

bool Findings::is_allowed(Warning warning, Address address) const {
  return allowed_.allows(warning, token_at(address));
}

Location Findings::token_at(Address address) const {
  const std::vector<ImageLine>& lines = debug_.lines.program;
  auto after =
      std::ranges::upper_bound(lines, address, {}, [](const ImageLine& line) { return line.extent.start; });
  while (after != lines.begin()) {
    if ((--after)->location.known()) return after->location;
  }
  return lines.empty() ? Location{} : lines.front().location;
}

Location Findings::location(Address address) const { return sources_.outside_library(token_at(address)); }

bool Findings::is_in_macro(Address address) const {
  return sources_.outside_macros(token_at(address)) != token_at(address);
}

bool Findings::is_in_library(Address address) const {
  const Location at = location(address);
  return at.known() && sources_.file(at).in_library();
}

}  // namespace asmkit
