#pragma once

#include "emu/core0/core.hpp"

/// A machine's state as text, for people and for programs.
namespace asmkit::core0 {

inline constexpr auto view_names = std::to_array<std::string_view>(
    {"stack", "astack", "loops", "conveyor", "counters", "registers", "buses"});
inline constexpr std::string_view register_names =
    "pc, top, s0 (the top) to s126, depth, dc0 to dc3, i0 to i7, cv0 to cvF, carry, overflow, interrupted, "
    "steps";

std::string view(const System& system, const Core& core, std::string_view name);
std::string dstack_line(const Shape& shape, const Registers& registers);
std::string summary(const Shape& shape, const Registers& registers);
std::optional<std::int64_t> read_register(const System& system, const Registers& registers,
                                          std::string_view name);
std::string state_json(const System& system, const Image& loaded, StopKind stop);

}  // namespace asmkit::core0
