#pragma once

#include <atomic>

#include "emu/debugger/queries.hpp"
#include "emu/debugger/timeline.hpp"

namespace asmkit {

/// A breakpoint or a watchpoint.
struct Trigger {
  /// A breakpoint stops at these addresses of the image.
  std::vector<Address> places;
  /// A watchpoint stops when this changes.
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

/// How far one command runs the program, if no trigger stops it first.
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
  enum class Cause : std::uint8_t {
    /// The stride is complete.
    Arrived,
    Trigger,
    /// The machine itself has stopped.
    Stopped,
    /// A routine that the user called has returned.
    Returned,
    /// A limit on steps or cycles.
    Limit,
    Interrupted,
    /// Going backwards, it reached the start of the run.
    Beginning,
  };
  Cause cause = Cause::Arrived;
  /// The trigger's number.
  int trigger = 0;
  /// A watchpoint's earlier and later value, whichever way the machine was going.
  std::optional<std::int64_t> before{};
  std::optional<std::int64_t> after{};
  /// Other watchpoints that the same instruction set off.
  std::vector<int> also{};
  /// For `Limit`: which, as in "10 steps".
  std::string limit{};
  CallResult returned{};
};

/// For a halt at a watchpoint: "count changes from 1 to 2".
std::string describe_change(const Query& watched, const Halt& halt);

/// Runs a machine forwards and backwards, by strides and up to triggers.
class Controller {
 public:
  Controller(Timeline& timeline, const Inspector& inspector, std::uint64_t step_limit,
             std::atomic<bool>& interrupted)
      : timeline_(timeline), inspector_(inspector), step_limit_(step_limit), interrupted_(interrupted) {}

  Halt forward(Stride stride, std::uint64_t most_steps = UINT64_MAX);
  Halt backward(Stride stride);

  // For a front end that must answer its user during a long run: each of these does a part of the work, and
  // returns nothing if there is more to do.

  /// `go_on` carries out the stride that was last begun.
  void begin(Stride stride);
  std::optional<Halt> go_on(std::uint64_t most_steps);
  /// A part of `backward(Stride::Unbounded)`, which began at the moment `start`.
  std::optional<Halt> go_on_backward(Timeline::Time start);

  /// Breakpoints are checked after each event, so the start of a run or of a call needs this check of its
  /// own.
  std::optional<Halt> breakpoint_here(CoreIndex on);

  std::map<int, Trigger> triggers;
  /// The current core, on which strides are measured. A trigger or a fault makes its own core the current
  /// one.
  CoreIndex core = 0;

 private:
  /// Where the current core is, for telling when a stride is over.
  struct Position {
    std::size_t call_depth = 0;
    Address pc = 0;
    /// Origin and line; nothing where there is no source.
    std::optional<std::pair<OriginId, std::uint32_t>> line;
  };
  /// A reason to stop, and the core that gave it.
  struct Hit {
    Halt halt;
    CoreIndex core;
  };

  [[nodiscard]] const Machine& machine() const { return timeline_.machine(); }
  [[nodiscard]] Position position(bool with_line) const;
  /// It is enabled, and its condition holds.
  [[nodiscard]] bool is_armed(const Trigger& trigger, CoreIndex on) const;
  [[nodiscard]] bool breaks_at(const Trigger& trigger, CoreIndex on) const;
  void refresh_watches();
  /// The limit that keeps the machine from running on, in words; empty if there is none.
  [[nodiscard]] std::string limit_reached() const;
  /// Asked after each event of the current core.
  bool stride_is_complete();
  /// Runs one event, which it stores in `event`, and returns any trigger that this set off.
  std::optional<Hit> advance_and_check(std::optional<Event>& event);
  /// What a glide must not miss. Nothing if a watchpoint has to look after each event.
  [[nodiscard]] std::optional<Lookout> lookout() const;
  /// Passes up to `most` events at full speed, and returns any breakpoint that the last has led to. None sets
  /// off another trigger. The current core stays at least `least_depth` calls deep.
  std::optional<Hit> glide_and_check(std::uint64_t most, std::size_t least_depth);
  /// From which call depth on no event can complete the stride that is under way.
  [[nodiscard]] std::size_t depth_beyond_stride() const;
  /// Counts the hit, and makes its core the current one.
  Halt accept(const Hit& hit);
  /// Goes back to the latest of these moments: one at which a trigger fires, or the one just before an event
  /// of the current core for which `arrived` is true. `arrived` is called just after each such event,
  /// unless the call depth before it was `too_deep` or more.
  template <typename Arrived>
  Halt search_back(std::size_t too_deep, Arrived arrived);
  /// Searches only up to `most` events, and not beyond the previous snapshot. It stays there if it finds
  /// nothing.
  template <typename Arrived>
  std::optional<Halt> search_some(Timeline::Time start, Timeline::Time most, std::size_t too_deep,
                                  Arrived arrived);
  Halt back_one(Stride stride);
  /// The moment at which the line of the previous instruction was entered. It moves the timeline.
  Timeline::Time start_of_line(Stride stride);

  Timeline& timeline_;
  const Inspector& inspector_;
  std::uint64_t step_limit_;
  std::atomic<bool>& interrupted_;
  /// The stride that is under way, where it began, and the current core's pc after its previous event.
  Stride stride_ = Stride::Unbounded;
  Position start_;
  Address last_pc_ = 0;
  /// As `lookout` gave it when the watched values were last worked out.
  std::optional<Lookout> lookout_;
};

}  // namespace asmkit
