#pragma once

#include <optional>

#include "isa/core0/buses.hpp"
#include "isa/core0/table.hpp"

namespace asmkit::core0::checking {

inline constexpr BusMask all_buses = ~BusMask{0};

/// What some code may have done to the bus selection. A bus in neither set is as it was before that code.
struct Selection {
  BusMask may_be_on = 0;
  BusMask may_be_off = 0;

  friend bool operator==(const Selection&, const Selection&) = default;

  static constexpr Selection exactly(BusMask buses) { return {buses, ~buses}; }
  [[nodiscard]] BusMask surely_on() const { return may_be_on & ~may_be_off; }
  /// The buses that may be selected afterwards, given those that may have been before.
  [[nodiscard]] BusMask may_leave(BusMask before) const { return may_be_on | (before & ~may_be_off); }

  void join(const Selection& other) {
    may_be_on |= other.may_be_on;
    may_be_off |= other.may_be_off;
  }

  /// Applies an instruction that sets the selection, given the top two words of the dstack where they are
  /// known.
  void apply(Id id, std::optional<std::uint64_t> top, std::optional<std::uint64_t> second) {
    const bool takes_mask = id == Id::SetBuses || id == Id::Sel;
    const bool known = top && (second || !takes_mask);
    BusMask named = all_buses;
    if (known && takes_mask) named = *top == 0 ? static_cast<BusMask>(*second) : 0;
    if (known && !takes_mask) named = mask_of(*top);
    const BusMask surely_named = known ? named : 0;

    if (id == Id::Seb || id == Id::SetBuses) *this = exactly(0);
    if (id == Id::Usb) {
      *this = {may_be_on & ~surely_named, may_be_off | named};
    } else {
      *this = {may_be_on | named, may_be_off & ~surely_named};
    }
  }
};

}  // namespace asmkit::core0::checking
