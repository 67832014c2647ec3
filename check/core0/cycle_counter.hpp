#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "check/core0/code_order.hpp"
#include "check/core0/word_ranges.hpp"
#include "check/timing.hpp"

// Counts the cycles of one routine by running it on ranges of values in place of values. A branch that the
// ranges do not decide is followed both ways, and paths that meet are joined. A loop that is made of branches
// is followed turn by turn. For a `loop` that is needed only until a turn leaves the ranges as it found them:
// all later turns then cost the same, and are multiplied.

namespace asmkit::core0::timing {

/// What holds at one point on all the paths that have come to it.
struct Path {
  RangeStack stack;
  /// How many of the conveyor's newest slots are sure to hold a word.
  std::size_t ready_slots = 0;
  /// A `return` that has left a loop open.
  std::optional<Address> left_open{};
  CycleRange cycles{};

  void join(const Path& other, Joining joining);
  /// Only the cycles differ, so the same will happen from here on.
  [[nodiscard]] bool goes_on_like(const Path& other) const {
    return stack == other.stack && ready_slots == other.ready_slots && left_open == other.left_open;
  }
};

/// What a caller knows as it calls.
struct Arguments {
  /// Top last.
  std::vector<WordRange> words{};
  std::size_t ready_slots = 0;
};

enum class Effort : std::uint8_t {
  /// Forgets what changes from one turn of a `loop` to the next, and counts a routine anew for its caller's
  /// arguments only if it cannot be counted without them.
  Quick,
  /// Follows each turn of a short `loop`, and uses all arguments.
  Thorough,
};

/// All that a caller needs to know of a routine.
struct Count {
  /// If this is set, the rest means nothing.
  std::optional<UnknownCycles> unknown{};
  /// An instruction that can wait for a bus. The cycles leave out all such waiting.
  std::optional<Address> wait{};
  std::optional<Path> returned{};
  /// For the paths that run off the end of the program, which ends the run.
  std::optional<CycleRange> ended{};
  /// The `Arguments::ready_slots` that it was counted with.
  std::size_t slots_given = 0;
  /// With no loop of its own open, it comes to the end of some loop. If that loop is open, its turn ends.
  bool meets_loop_end = false;
  /// Covers those of these ends that lie outside the routine that comes to them.
  std::optional<Extent> stray_loop_ends{};
  /// A thorough count might know more.
  bool coarse = false;

  /// Over all paths. It must not be `unknown`.
  [[nodiscard]] CycleRange cycles() const;
};

struct TimedRoutine {
  Extent extent;
  std::size_t instructions = 0;
  /// A routine ranks above all that it calls, unless they lead back to it.
  std::size_t rank = 0;
  /// For any arguments.
  Count count{};
};

/// The rest of the program, as the count of one routine sees it.
class Surroundings {
 public:
  virtual ~Surroundings() = default;
  /// Null if none begins there.
  [[nodiscard]] virtual const TimedRoutine* routine_at(Address address) const = 0;
  /// The routine that holds the last octet of a loop with this end. Null if none does.
  [[nodiscard]] virtual const TimedRoutine* owner_of_loop_end(Address end) const = 0;
  /// The count of a routine that ranks lower, as well as it is known for these arguments.
  virtual const Count& count_call(const TimedRoutine& callee, const Path& caller, Effort effort) = 0;
  /// Pays for one step of the count. False if there have been too many.
  virtual bool spend() = 0;
};

class CycleCounter {
 public:
  CycleCounter(const checking::Program& program, const CodeOrder& order, Surroundings& surroundings,
               const TimedRoutine& routine, Effort effort)
      : program_(program), order_(order), surroundings_(surroundings), routine_(routine), effort_(effort) {}

  Count count(const Arguments& arguments) &&;

 private:
  /// When a path is to go on. One that has come back to the top of a loop waits until the others have
  /// finished that turn.
  struct Appointment {
    std::size_t position = 0;
    /// The instruction that went back, if one did.
    const checking::Code* back_from = nullptr;
    /// The position of `code`. Of two loops that end together, the inner one goes first.
    std::size_t own_position = 0;
    const checking::Code* code = nullptr;

    friend bool operator<(const Appointment& a, const Appointment& b) {
      return std::tuple(a.position, a.back_from != nullptr, b.own_position) <
             std::tuple(b.position, b.back_from != nullptr, a.own_position);
    }
  };
  /// The routine itself, or one turn of a `loop` or `iloop` in it.
  struct Level {
    /// Null for the routine itself.
    Level* outer = nullptr;
    std::size_t depth = 0;
    /// The default is no address at all.
    Address end = ~Address{0};
    WordRange index{};
    bool index_was_read = false;
    std::map<Appointment, Path> pending{};
    std::optional<Path> turn_ended{};
  };
  /// Tells a loop with no count that is getting somewhere from one that is not.
  struct Progress {
    std::optional<Path> last_turn{};
    std::size_t decided_branches = 0;
    std::size_t idle_turns = 0;
  };
  /// The instruction after a `break` or `discard`, or after a loop's last turn, runs even at a loop's end.
  enum class EndsTurn : bool { No, Yes };

  void follow(Level& level);
  void step(const checking::Code& code, Level& level, Path path);
  void operate(const checking::Code& code, Level& level, Path path);
  void branch(const checking::Code& code, Level& level, Path path);
  void transfer(const checking::Code& code, Level& level, Path path);
  void call(const checking::Code& code, Address target, Level& level, Path path);
  /// Nothing if the callee does not return.
  std::optional<Path> run_callee(Address site, const TimedRoutine& callee, const Level& level, Path path);
  void leave_turn(const checking::Code& code, Level& level, Path path);
  void run_counted_loop(const checking::Code& code, Level& outer, Path path);
  void run_endless_loop(const checking::Code& code, Level& outer, Path path);
  /// Nothing if no path comes to the end of the turn.
  std::optional<Path> run_turn(const checking::Code& loop, Level& level, WordRange index, Path path);
  [[nodiscard]] bool is_getting_on(Progress& progress, const Path& next_turn) const;
  /// `from` is null at the routine's start.
  void go(const checking::Code* from, Address to, Level& level, Path path,
          EndsTurn ends_turn = EndsTurn::Yes);
  void wait_at(const checking::Code& code, const checking::Code* from, Level& level, Path path);
  void note_arrival(Address address, const Path& path);
  [[nodiscard]] bool may_come_to_loop_end(const TimedRoutine& callee, const Count& count, Address end) const;
  void add_cycles(Address at, CycleRange& total, CycleRange each, CycleRange times = {1, 1});
  void give_up(Obstacle obstacle, Address at);

  const checking::Program& program_;
  const CodeOrder& order_;
  Surroundings& surroundings_;
  const TimedRoutine& routine_;
  Effort effort_;
  Count count_;
  std::size_t decided_branches_ = 0;
  /// How many branches have been followed both ways.
  std::size_t open_branches_ = 0;
};

}  // namespace asmkit::core0::timing
