#pragma once

#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

// How long each routine takes, as data, and the two uses that a build makes of it. docs/timing.md has the
// rules.

namespace asmkit {

/// No run takes fewer clock cycles than `best`, or more than `worst`.
struct CycleRange {
  std::uint64_t best = 0;
  std::uint64_t worst = 0;

  friend bool operator==(const CycleRange&, const CycleRange&) = default;
};

/// Why a routine's cycles cannot be counted.
enum class Obstacle : std::uint8_t {
  LoopCount,
  EndlessLoop,
  Recursion,
  ComputedJump,
  ComputedCall,
  BusWait,
  ConveyorWait,
  PatchedCode,
  ComputedStore,
  NotCode,
  Reset,
  LoopLeftOpen,
  CallersLoop,
  LoopsTooDeep,
  TooManyCycles,
  TooMuchWork,
};

struct UnknownCycles {
  Obstacle obstacle = Obstacle::LoopCount;
  /// Of the instruction that is the cause. It may lie in a routine that this one calls.
  Address address = 0;
  /// If waiting for buses is the only obstacle: the cycles, less that waiting.
  std::optional<CycleRange> without_waits{};
};

struct RoutineTiming {
  /// Empty if no label stands at its start.
  std::string_view name;
  /// From its first instruction to its last.
  Extent extent;
  /// From its start to the end of its `return`, with all that it calls.
  std::variant<CycleRange, UnknownCycles> cycles;
};

/// Times every routine of an image that was linked with `describe`. The result is in order of address, and
/// has a routine at the address of each `%max_cycles`.
using TimeFunction = std::vector<RoutineTiming> (*)(const Image& image, const Sources& sources);

/// A few words, such as "unknown loop count".
std::string_view name_of(Obstacle obstacle);

/// The part of the map that lists the routines. Empty if there are none.
std::string timing_table(std::span<const RoutineTiming> routines, const Image& image);

/// Gives an error for each `%max_cycles` of the image that may not hold.
void check_cycle_bounds(std::span<const RoutineTiming> routines, const Image& image, const Sources& sources,
                        Diagnostics& diagnostics);

}  // namespace asmkit
