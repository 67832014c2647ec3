#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace asmkit::core0 {

/// A set of buses, with bit k for bus k.
using BusMask = std::uint32_t;

inline constexpr std::size_t bus_count = 32;

/// Empty for a number that is no bus.
constexpr BusMask mask_of(std::uint64_t bus) { return bus < bus_count ? BusMask{1} << bus : 0; }

/// Removes the lowest bus from a set that is not empty, and returns it.
constexpr unsigned take_lowest(BusMask& buses) {
  const auto bus = static_cast<unsigned>(std::countr_zero(buses));
  buses &= buses - 1;
  return bus;
}

}  // namespace asmkit::core0
