#include "emu/measure/hazard_log.hpp"

#include <fmt/format.h>

namespace asmkit {

std::optional<Diagnostic> HazardLog::describe(const Machine& machine, const Hazard& hazard) {
  if (said_once_.contains(hazard.kind)) return std::nullopt;
  if (!seen_.emplace(hazard.kind, hazard.core, hazard.address, hazard.cause).second) return std::nullopt;
  const Location at = inspector_.location(machine, hazard.core, hazard.address);
  const Location cause = hazard.cause ? inspector_.location(machine, hazard.core, *hazard.cause) : Location{};
  if (allowed_.allows(hazard.kind, at) || allowed_.allows(hazard.kind, cause)) return std::nullopt;
  if (hazard.once) said_once_.insert(hazard.kind);
  const std::string message = fmt::format("hazard {} at pc 0x{:04x}, step {}: {}", name_of(hazard.kind),
                                          hazard.address, machine.steps(), hazard.advice.message);
  return Diagnostic{Severity::Warning, ErrorCode::Hazard, inspector_.sources().outside_library(at), message,
                    std::string(hazard.advice.hint)};
}

}  // namespace asmkit
