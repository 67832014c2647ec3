#pragma once

#include "check/core0/flow_graph.hpp"
#include "check/core0/selection.hpp"

namespace asmkit::core0::checking {

/// The state that a handler shares with the code that it interrupts. Counter k is `FirstCounter + k`.
enum SharedPart : std::uint8_t {
  CarryFlag,
  OverflowFlag,
  FirstCounter,
  BusSelection = FirstCounter + counter_count,
  SharedPartCount
};

/// What an interrupt handler may have changed by the time it returns.
struct HandlerEffect {
  struct Change {
    /// The instruction, or the call into the library, that makes it.
    Address by = 0;
    /// The new value is computed from the old, as when the handler steps through a buffer of its own.
    bool steps = false;
    /// The new value, if it is always the same.
    std::optional<std::uint64_t> constant{};
  };
  /// Nothing for a part that is put back, or where the checker cannot tell.
  std::array<std::optional<Change>, SharedPartCount> changes{};

  Selection selection;
  /// It selects the bus that interrupted, which `selection` leaves out.
  bool selects_sender = false;
  /// It selects a bus whose number it reads from memory. That may well be how it restores the selection.
  bool selection_unsure = false;

  /// The selection at its last `inten`, if every path has one.
  std::optional<Selection> leaves_enabled = Selection::exactly(0);
  /// The selection at any `inten` of its own.
  Selection enables = Selection::exactly(0);
  /// The handlers that it may install.
  std::set<Address> installs;
  /// Every path through it was followed.
  bool complete = false;
};

HandlerEffect effect_of_handler(Address handler, const Program& program, const FlowGraphs& graphs,
                                const Findings& findings, WorkLimit& limit);

}  // namespace asmkit::core0::checking
