#pragma once

#include <algorithm>
#include <set>
#include <unordered_map>

#include "check/core0/program.hpp"
#include "check/findings.hpp"

// Several checks carry some knowledge along every path of the program, through calls: how full the conveyor
// is, whether interrupts are enabled, what a handler has changed. Routine has already worked out the paths,
// loops included, and leaves them as a graph. Walk goes over those graphs, so a check only says what an
// instruction does to its knowledge.

namespace asmkit::core0::checking {

struct FlowNode {
  Address address = 0;
  /// An instruction that leads here.
  Address reached_from = 0;
  /// Null where nothing is run: at padding, at the end of a loop's turn, and on the way into `callee` by a
  /// jump or by a `call` with `%targets`. Such a call has no `callee` itself, but a next node for each
  /// target.
  const Code* code = nullptr;
  /// The routine that it calls, jumps to or runs on into.
  std::optional<Address> callee{};
  bool returns = false;
  /// Control may go on from here to where the checker cannot follow.
  bool lost = false;
  std::vector<std::size_t> next{};
  /// How many of the routine's own loops are open.
  std::uint8_t loops_open = 0;
  /// The instruction that opened the innermost of them.
  const Code* loop = nullptr;
  /// `callee` is entered by a call, and not by a jump or by running on.
  bool calls = false;
  /// It stands for the end of a loop's turn.
  bool ends_turn = false;

  /// It is patched, or calls code that cannot be followed.
  [[nodiscard]] bool runs_unknown_code() const {
    return code != nullptr && (code->unknown || (code->info().flow == Flow::Call && code->goes_anywhere()));
  }
  /// How much deeper it leaves the dstack, apart from what `callee` does.
  [[nodiscard]] std::optional<std::int64_t> own_net() const {
    if (runs_unknown_code()) return std::nullopt;
    return code != nullptr ? code->info().leaves - code->info().takes : 0;
  }
};

/// The paths through one routine. The nodes are in the order of their addresses.
struct FlowGraph {
  std::vector<FlowNode> nodes;
  std::size_t entry = 0;
};

/// By the routine's first address.
using FlowGraphs = std::unordered_map<Address, FlowGraph>;

/// Which way a branch goes.
enum class Way : std::uint8_t { Either, Taken, NotTaken };

/// Bounds the work of a check, as the paths through nested calls can be exponentially many.
class WorkLimit {
 public:
  explicit WorkLimit(const Program& program) : left_(64 * program.codes.size() + 100'000) {}
  /// False once the limit is reached.
  bool spend(std::size_t work) {
    left_ -= std::min(left_, work);
    return left_ > 0;
  }

 private:
  std::size_t left_;
};

/// Carries a `Rules::State` along all paths. A routine is followed anew for each state that it is entered in,
/// so what is true for one caller never leaks to another. `Rules` has:
///
///   Way step(State&, const FlowNode&, Address site)
///       Applies an instruction. `site` is its address or, inside the library, that of the user's call.
///   void join(State& into, const State& other)   Keeps what holds on both paths. Must settle in the end.
///   void skip_call(State&)                       Stands for a call that cannot be followed.
///   void skip_rest(State&)                       Stands for the rest of a routine that cannot be followed.
///   void enter(const State&, Address routine, Address site)
///       Optional: is told of each entry to a routine. For those that `run` starts, `site` is `routine`.
template <typename Rules>
class Walk {
 public:
  using State = typename Rules::State;

  Walk(const FlowGraphs& graphs, const Findings& findings, WorkLimit& limit, Rules& rules)
      : graphs_(graphs), findings_(findings), limit_(limit), rules_(rules) {}

  /// The state in which the routine returns; nothing if it never does.
  std::optional<State> run(Address routine, const State& state) { return call(routine, state, routine); }
  /// No path was left out.
  [[nodiscard]] bool complete() const { return complete_; }

 private:
  /// Well past what the cstack holds, and little enough for our own stack.
  static constexpr std::size_t deepest_call = 200;

  struct Outcome {
    State entered;
    std::optional<State> left;
  };

  std::optional<State> call(Address routine, State state, Address site) {
    if constexpr (requires { rules_.enter(state, routine, site); }) rules_.enter(state, routine, site);
    std::vector<Outcome>& outcomes = outcomes_[routine];
    const bool affordable = limit_.spend(1 + outcomes.size() / 8);
    if (affordable) {
      const auto known = std::ranges::find(outcomes, state, &Outcome::entered);
      if (known != outcomes.end()) return known->left;
    }
    const auto graph = graphs_.find(routine);
    if (!affordable || graph == graphs_.end() || open_.size() == deepest_call ||
        !open_.insert(routine).second) {
      complete_ = false;
      rules_.skip_call(state);
      return state;
    }
    std::optional<State> left = follow(graph->second, state, site);
    open_.erase(routine);
    outcomes.push_back({std::move(state), left});
    return left;
  }

  /// True if `into` has changed.
  bool merge(std::optional<State>& into, const State& state) {
    const std::optional<State> before = into;
    if (into) {
      rules_.join(*into, state);
    } else {
      into = state;
    }
    return into != before;
  }

  std::optional<State> follow(const FlowGraph& graph, const State& entered, Address caller) {
    std::unordered_map<std::size_t, std::optional<State>> states = {{graph.entry, entered}};
    std::set<std::size_t> pending = {graph.entry};
    std::optional<State> left;
    const auto give_up = [&](State state) {
      complete_ = false;
      rules_.skip_rest(state);
      merge(left, state);
    };
    while (!pending.empty()) {
      const std::size_t index = pending.extract(pending.begin()).value();
      const FlowNode& node = graph.nodes[index];
      std::optional<State> state = states[index];
      if (!limit_.spend(1)) {
        give_up(*state);
        break;
      }
      const Address own = node.code != nullptr ? node.address : node.reached_from;
      const Address site = findings_.is_in_library(own) ? caller : own;
      const Way way = node.code != nullptr ? rules_.step(*state, node, site) : Way::Either;
      if (node.callee) {
        state = call(*node.callee, *state, site);
        if (!state) continue;
      } else if (node.runs_unknown_code()) {
        complete_ = false;
        rules_.skip_call(*state);
      }
      if (node.returns) merge(left, *state);
      if (node.lost) give_up(*state);
      for (const std::size_t next : node.next) {
        if (way == Way::Taken && graph.nodes[next].address != node.code->target) continue;
        if (way == Way::NotTaken && graph.nodes[next].address != node.code->after()) continue;
        if (merge(states[next], *state)) pending.insert(next);
      }
    }
    return left;
  }

  const FlowGraphs& graphs_;
  const Findings& findings_;
  WorkLimit& limit_;
  Rules& rules_;
  std::unordered_map<Address, std::vector<Outcome>> outcomes_;
  std::set<Address> open_;
  bool complete_ = true;
};

}  // namespace asmkit::core0::checking
