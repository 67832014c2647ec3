#pragma once

#include "base/warnings.hpp"
#include "isa/core0/codec.hpp"

/// Where the published hardware (uarc/core0 at 65bc567) departs from its manual.
namespace asmkit::core0 {

/// The hazard that any use of an opcode is.
std::optional<Warning> hazard_of(const Opcode& info);

Advice explain_hazard(Warning hazard);

constexpr bool loads_conveyor(Id id) { return id == Id::Read || id == Id::Reread || id == Id::Rereadi; }
constexpr bool uses_word_under_counter(Id id) {
  return id == Id::ReadNext || id == Id::Reread || id == Id::Rereadi || id == Id::Rewrite ||
         id == Id::Rewritei;
}

}  // namespace asmkit::core0
