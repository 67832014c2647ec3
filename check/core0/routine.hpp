#pragma once

#include <cstdlib>
#include <set>
#include <unordered_map>

#include "check/checker.hpp"
#include "check/core0/flow_graph.hpp"

// The checker finds stack depths one routine at a time. It follows every path from the routine's entry,
// counting words as it goes, and sums the routine up for its callers. A loop's end is no instruction in
// core0: a turn ends whenever control comes to that address. So each point on a path also records which loops
// are open.
//
// The warnings assume that the program means well: they trust an `%effect`, for one. The worst-case depths
// must not, so wherever an assumption could be wrong, the depths are marked as not exact.

namespace asmkit::core0::checking {

/// Counted from the routine's entry. Nothing where it cannot be known.
using Depth = std::optional<std::int64_t>;

/// Far past every limit, and small enough that no sum overflows.
inline constexpr std::int64_t deepest_tracked = std::int64_t{1} << 24;

inline Depth plus(Depth a, Depth b) {
  return a && b && std::abs(*a + *b) < deepest_tracked ? Depth(*a + *b) : std::nullopt;
}

enum StackIndex : std::uint8_t { Dstack, Cstack, Astack, Lstack };
inline constexpr std::array all_stacks = {Dstack, Cstack, Astack, Lstack};
inline constexpr std::array<std::string_view, 4> stack_names = {"dstack", "cstack", "astack", "lstack"};
inline constexpr std::array<std::int64_t, 4> stack_limits = {dstack_limit, cstack_limit, astack_limit,
                                                             lstack_limit};

/// How much deeper each stack gets. Where `exact` is false, it may get deeper still.
struct Peaks {
  std::array<std::int64_t, 4> depth{};
  std::array<bool, 4> exact{true, true, true, true};
};

/// Whether the exit bus is selected, in which case an `intsend` ends the run.
enum class ExitBus : std::uint8_t { AsOnEntry, Selected, MaybeNot };

/// What a caller needs to know of a routine.
struct Summary {
  bool returns = false;
  /// How much deeper it leaves the dstack, and the astack.
  Depth net{};
  Depth astack_net{};
  /// The caller's words that it is sure to use.
  std::int64_t needs = 0;
  /// A `break`, `continue` or `discard` that is meant for a caller's loop.
  std::optional<Address> uses_outer_loop{};
  Peaks peaks{};
  ExitBus exit_bus = ExitBus::AsOnEntry;
  /// The ends of other routines' loops that it comes to. If such a loop is running, that ends its turn.
  std::set<Address> foreign_loop_ends{};
};

enum class Entry : std::uint8_t {
  /// Address 0, where the run begins with all stacks empty.
  Start,
  Called,
  /// Its address is used as a number, so it may be no routine at all.
  Guessed,
};

/// A routine has done what it is declared to do, and yet goes on into the next without a jump.
struct RunOn {
  Address routine = 0;
  Address last = 0;
  Address into = 0;
};

/// A loop whose turns change the depth of the dstack, an unknown number of times.
struct UnevenLoop {
  Address routine = 0;
  const Code* loop = nullptr;
  std::int64_t per_turn = 0;
};

/// Two exits of a routine with no `%effect`, which leave different depths.
struct UnevenReturns {
  Address routine = 0;
  Address deeper = 0;
  Address shallower = 0;
  std::int64_t difference = 0;
  /// One exit has used up all the arguments and leaves no result. The only other leaves some of them.
  bool leaves_argument = false;
};

/// What is shared while all the routines of a program are followed.
struct Knowledge {
  const Program& program;
  Findings& findings;
  /// Empty while a routine is being followed, which is how recursion shows.
  std::unordered_map<Address, std::optional<Summary>> summaries{};
  FlowGraphs graphs{};
  /// The routines of `graphs`, each after those that it calls, as far as recursion allows.
  std::vector<Address> callees_first{};
  /// The routines that were called while they were being followed.
  std::set<Address> recursive{};
  /// The net effects of such routines, where an earlier pass has worked them out.
  std::map<Address, std::int64_t> recursive_nets{};
  // What may be meant or may be a mistake. Later checks decide.
  std::vector<RunOn> run_ons{};
  std::vector<UnevenLoop> uneven_loops{};
  std::vector<UnevenReturns> uneven_returns{};
  /// Filled only if it is not null.
  std::vector<StackAt>* stacks = nullptr;
  /// By index in `Program::codes`.
  std::vector<bool> visited = std::vector<bool>(program.codes.size());
  /// Shared code is followed once for each routine and nest of loops. This bounds the total.
  std::size_t visits_left = 32 * program.codes.size() + 4096;
};

/// Follows every path through one routine, with the depth of each stack.
class Routine {
 public:
  Routine(Knowledge& knowledge, Address entry, Entry kind);

  /// Goes on until it is done, or needs the summary of another routine, whose address it then returns.
  std::optional<Address> follow();
  /// Gives the warnings that need the whole picture.
  Summary conclude();
  [[nodiscard]] Address entry() const { return entry_; }

 private:
  using NestId = std::uint32_t;
  /// The open loops, as a list from the innermost out. Nest 0 is empty.
  struct Nest {
    NestId outer = 0;
    const Code* loop = nullptr;
    Address end = ~Address{0};
    std::int64_t depth = 0;
    /// How far later turns move the dstack from where the first has it.
    Depth drift = 0;
    bool left_early = false;
  };
  struct State {
    Depth dstack = 0;
    Depth astack = 0;
    /// No branch lies between the entry and here.
    bool certain = true;
    ExitBus exit_bus = ExitBus::AsOnEntry;
  };
  /// A point on a path: an address, with the loops that are open there.
  struct Place {
    Address address = 0;
    NestId nest = 0;
    /// It stands for the end of the innermost loop's turn, and not for the instruction at `address`.
    bool ends_turn = false;
    /// If not 0, it stands for the `call` at `address` on its way into that one of its targets, counted
    /// from 1.
    std::uint32_t choice = 0;

    [[nodiscard]] bool is_instruction() const { return !ends_turn && choice == 0; }

    /// By address, so that paths which meet have all arrived before any goes on.
    friend bool operator<(const Place& a, const Place& b) {
      return std::tie(a.address, b.nest, b.ends_turn, a.choice) <
             std::tie(b.address, a.nest, a.ends_turn, b.choice);
    }
  };
  /// What is known at a Place.
  struct Node {
    State state;
    Address reached_from = 0;
    /// Of the routine that it calls or runs on into.
    const Summary* callee = nullptr;
    Address callee_entry = 0;
    /// Another routine begins here, and control came by a jump or by running on.
    bool tail_call = false;
    bool leaves_routine = false;
    /// Control may go on from here to where it cannot be followed.
    bool lost = false;
    /// An instruction that comes here without naming the place.
    std::optional<Address> run_into_from{};
    /// Its number in the FlowGraph.
    std::size_t index = 0;
  };
  /// Two paths that meet with different depths, and the instructions that they come from.
  struct Mismatch {
    std::int64_t difference;
    Address deeper;
    Address shallower;
  };

  // routine.cpp
  std::optional<Address> visit(const Place& place, Node& node);
  const Summary* summary_of(Address entry);
  void step(const Code& code, const Place& place, Node& node);
  static State after_call(State state, const Summary& callee);
  void call(const Code& code, const Place& place, const Node& node, State state);
  void go_to_targets(const Code& code, const Place& place, State state);
  void open_loop(const Code& code, const Place& place, const State& state);
  void leave_turn(const Code& code, const Place& place, const State& state);
  void end_turn(const Place& place, const Node& node);
  [[nodiscard]] bool can_leave_early(const Nest& nest) const;
  void go(Address from, Address to, NestId nest, const State& state);
  void merge(Address from, const Place& place, const State& state);
  [[nodiscard]] bool runs_on(Address from, Address to) const;
  void leave_code(const Place& place, Node& node);
  void report_running_off(const Node& node);
  void note_arrival(Address address);
  [[nodiscard]] ExitBus exit_bus_after(const Code& code, ExitBus before) const;
  /// The path goes on where it cannot be followed.
  void lose_track();
  /// The path is followed as usual, but the program may do otherwise, so no depth is exact.
  void doubt_depths() { summary_.peaks.exact = {}; }

  // routine_verdicts.cpp
  void report_mismatches();
  void check_depths(const Place& place, const Node& node, const Code* code);
  void check_operands(const Place& place, const Node& node, const Code* code, std::int64_t words);
  void note_peak(StackIndex stack, Address at, Depth depth, bool exact);
  void check_exit(const Place& place, const Node& node);
  void note_run_on(const Place& place, const Node& node);
  void note_uneven_returns();
  void apply_declared_effect();
  void check_foreign_loop_ends();
  void record_stack(const Place& place, const Node& node);
  FlowGraph flow_graph();

  Knowledge& knowledge_;
  const Program& program_;
  Findings& findings_;
  Address entry_;
  Entry kind_;
  const DeclaredEffect* declared_;
  std::vector<Nest> nests_{1};
  std::map<std::pair<NestId, Address>, NestId> nest_ids_;
  std::map<Place, Node> nodes_;
  std::set<Place> pending_;
  /// The node that is being visited, and each step that has been taken from one node to another.
  Node* current_ = nullptr;
  std::vector<std::pair<const Node*, const Node*>> edges_;
  /// The loop ends that were reached with no loop of this routine open.
  std::set<Address> loop_ends_reached_;
  std::map<Place, Mismatch> mismatches_;
  /// Stand-ins for the routines that call this one and are called by it.
  std::map<Address, Summary> assumed_;
  Summary summary_;
  /// An exit for each depth that the dstack can be left at.
  std::map<Depth, Address> exits_;
  /// The first one. With more, they may well make up for one another.
  std::optional<UnevenLoop> uneven_loop_;
  std::int64_t needs_on_some_path_ = 0;
  bool lost_track_ = false;
  bool underflow_reported_ = false;
};

}  // namespace asmkit::core0::checking
