#pragma once

#include <set>
#include <unordered_map>

#include "check/core0/program.hpp"
#include "check/findings.hpp"

namespace asmkit::core0::checking {

/// Counted from the routine's entry. Nothing where it cannot be known.
using Depth = std::optional<std::int64_t>;

enum StackIndex : std::uint8_t { Dstack, Cstack, Astack, Lstack };
inline constexpr std::array<std::string_view, 4> stack_names = {"dstack", "cstack", "astack", "lstack"};
inline constexpr std::array<std::int64_t, 4> stack_limits = {dstack_limit, cstack_limit, astack_limit,
                                                             lstack_limit};

/// How much deeper each stack gets. Where `exact` is false, it may get deeper still.
struct Peaks {
  std::array<std::int64_t, 4> depth{};
  std::array<bool, 4> exact{true, true, true, true};
};

/// What a caller needs to know of a routine.
struct Summary {
  bool returns = false;
  Depth net;
  Depth astack_net;
  /// The caller's words that it is sure to use.
  std::int64_t needs = 0;
  /// A `break`, `continue` or `discard` that is meant for a caller's loop.
  std::optional<Address> uses_outer_loop;
  Peaks peaks;
};

enum class Entry : std::uint8_t {
  /// Address 0, where all stacks are empty.
  Start,
  Called,
  /// Its address is used as a number, so it may be no routine at all.
  Guessed,
};

struct Knowledge {
  const Program& program;
  Findings& findings;
  /// Empty while a routine is being followed, which is how recursion shows.
  std::unordered_map<Address, std::optional<Summary>> summaries{};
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
  };
  struct State {
    Depth dstack = 0;
    Depth astack = 0;
    /// No branch lies between the entry and here.
    bool certain = true;
    bool exit_selected = false;
  };
  /// A point on a path. At its nest's end address it stands for the end of a turn.
  struct Place {
    Address address = 0;
    NestId nest = 0;
    /// `break` and `discard` reach an outer loop's end without ending its turn.
    bool ends_turn = false;

    /// By address, so that paths which meet have all arrived before any goes on.
    friend bool operator<(const Place& a, const Place& b) {
      return std::tie(a.address, b.nest, b.ends_turn) < std::tie(b.address, a.nest, a.ends_turn);
    }
  };
  struct Node {
    State state;
    Address reached_from = 0;
    /// Of the routine that it calls or runs on into.
    const Summary* callee = nullptr;
    bool tail_call = false;
    bool leaves_routine = false;
  };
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
  void call(const Code& code, const Place& place, State state, const Summary& callee);
  void open_loop(const Code& code, const Place& place, const State& state);
  void leave_turn(const Code& code, const Place& place, const State& state);
  void end_turn(const Place& place, const Node& node);
  [[nodiscard]] bool can_leave_early(const Nest& nest) const;
  void go(Address from, Address to, NestId nest, const State& state);
  void merge(Address from, const Place& place, const State& state);
  void lose_track();

  // routine_verdicts.cpp
  void report_mismatches();
  void weigh(const Place& place, const Node& node, const Code* code);
  void need(const Place& place, const Node& node, const Code* code, std::int64_t words);
  void note_peak(StackIndex stack, Address at, Depth depth, bool exact);
  void weigh_exit(const Place& place, const Node& node);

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
  std::map<Place, Mismatch> mismatches_;
  std::map<Address, Summary> assumed_;
  Summary summary_;
  std::int64_t needs_on_some_path_ = 0;
  bool lost_track_ = false;
  bool underflow_reported_ = false;
};

}  // namespace asmkit::core0::checking
