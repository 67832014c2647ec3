#pragma once

#include <cstddef>
#include <cstdint>

namespace asmkit::core0 {

/// A set of buses, with bit k for bus k.
using BusMask = std::uint32_t;

inline constexpr std::size_t bus_count = 32;

// What the emulator connects to them, and the library expects.
inline constexpr unsigned console_bus = 0;
inline constexpr unsigned exit_bus = 1;
inline constexpr unsigned coprocessor_bus = 2;
inline constexpr unsigned first_core_bus = 16;

/// Empty for a number that is no bus.
constexpr BusMask mask_of(std::uint64_t bus) { return bus < bus_count ? BusMask{1} << bus : 0; }

}  // namespace asmkit::core0
