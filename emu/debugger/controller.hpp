#pragma once

#include <atomic>

#include "emu/debugger/queries.hpp"
#include "emu/debugger/timeline.hpp"

namespace asmkit {

/// A breakpoint or a watchpoint.
struct Trigger {
  /// Addresses in the image. Empty for a watchpoint.
  std::vector<Address> places;
  std::optional<Query> watched;
  /// Whose registers and memory are watched.
  CoreIndex core = 0;
  std::optional<Query> condition;
  bool enabled = true;
  bool temporary = false;
  std::uint64_t hits = 0;
  /// The watched value at the present moment.
  std::optional<std::int64_t> value;
};

enum class Stride : std::uint8_t {
  Instruction,
  InstructionOverCalls,
  Line,
  LineOverCalls,
  OutOfCall,
  Unbounded
};

/// Why running stopped.
struct Halt {
  enum class Cause : std::uint8_t { Arrived, Trigger, Stopped, Limit, Interrupted, Beginning };
  Cause cause = Cause::Arrived;
  int trigger = 0;
  /// A watchpoint's values, in the order of time.
  std::optional<std::int64_t> before{};
  std::optional<std::int64_t> after{};
  /// Other watchpoints that the same instruction set off.
  std::vector<int> also{};
};

/// Runs a machine forwards and backwards, by strides and up to triggers.
class Controller {
 public:
  Controller(Timeline& timeline, const Inspector& inspector, std::uint64_t step_limit,
             std::atomic<bool>& interrupted)
      : timeline_(timeline), inspector_(inspector), step_limit_(step_limit), interrupted_(interrupted) {}

  Halt forward(Stride stride);
  Halt backward(Stride stride);
  /// A breakpoint at the very first instruction, which no event leads to.
  std::optional<Halt> trigger_at_start();

  std::map<int, Trigger> triggers;
  /// The core that strides are measured on. A trigger or a fault on another makes that the one.
  CoreIndex core = 0;

 private:
  /// Where the current core is, for telling when a stride is over.
  struct Position {
    std::size_t call_depth = 0;
    Address pc = 0;
    /// Origin and line; nothing where there is no source.
    std::optional<std::pair<OriginId, std::uint32_t>> line;
  };
  struct Hit {
    Halt halt;
    CoreIndex core;
  };

  [[nodiscard]] const Machine& machine() const { return timeline_.machine(); }
  [[nodiscard]] Position position(bool with_line) const;
  [[nodiscard]] bool passes(const Trigger& trigger, CoreIndex on) const;
  [[nodiscard]] bool breaks_at(const Trigger& trigger, CoreIndex on) const;
  void refresh_watches();
  std::optional<Hit> advance_and_check(std::optional<Event>& event);
  Halt accept(const Hit& hit);
  /// Goes back to the last trigger, or to before the last event of the current core for which `arrived`
  /// holds. That is asked just after the event, with the call depth from before it.
  template <typename Arrived>
  Halt search_back(Arrived arrived);
  Halt back_one(Stride stride);
  Timeline::Time start_of_line(Stride stride);

  Timeline& timeline_;
  const Inspector& inspector_;
  std::uint64_t step_limit_;
  std::atomic<bool>& interrupted_;
};

}  // namespace asmkit
