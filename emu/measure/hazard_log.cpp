#include "emu/measure/hazard_log.hpp"

#include <fmt/format.h>

#include "base/render.hpp"

namespace asmkit {

std::string HazardLog::describe(const Machine& machine, const Hazard& hazard, std::string_view program) {
  if (said_once_.contains(hazard.kind)) return "";
  if (!seen_.emplace(hazard.kind, hazard.core, hazard.address, hazard.cause).second) return "";
  const Location at = inspector_.location(machine, hazard.core, hazard.address);
  const Location cause = hazard.cause ? inspector_.location(machine, hazard.core, *hazard.cause) : Location{};
  if (allowed_.allows(hazard.kind, at) || allowed_.allows(hazard.kind, cause)) return "";
  if (hazard.once) said_once_.insert(hazard.kind);
  const std::string message = fmt::format("hazard {} at pc 0x{:04x}, step {}: {}", name_of(hazard.kind),
                                          hazard.address, machine.steps(), hazard.advice.message);
  return render(Diagnostic{Severity::Warning, ErrorCode::Hazard, outside_library(inspector_.sources(), at),
                           message, std::string(hazard.advice.hint)},
                inspector_.sources(), program);
}

}  // namespace asmkit
