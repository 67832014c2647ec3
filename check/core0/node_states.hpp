#pragma once

#include "check/core0/flow_graph.hpp"

namespace asmkit::core0::checking {

/// Carries a `State` along the paths of one routine, without entering those that it calls. Gives what holds
/// just before each node, or nothing for a node that no path comes to.
///
/// `step(State&, const FlowNode&)` applies a node, and returns false to end the path there.
/// `State::join(other)` keeps what holds on both paths, and must settle after a few changes.
template <typename State, typename Step>
std::vector<std::optional<State>> states_before_nodes(const FlowGraph& graph, const State& entered,
                                                      Step step) {
  std::vector<std::optional<State>> states(graph.nodes.size());
  states[graph.entry] = entered;
  std::set<std::size_t> pending = {graph.entry};
  while (!pending.empty()) {
    const std::size_t index = pending.extract(pending.begin()).value();
    State state = *states[index];
    if (!step(state, graph.nodes[index])) continue;
    for (const std::size_t next : graph.nodes[index].next) {
      State joined = states[next].value_or(state);
      if (states[next]) joined.join(state);
      if (states[next] == joined) continue;
      states[next] = std::move(joined);
      pending.insert(next);
    }
  }
  return states;
}

}  // namespace asmkit::core0::checking
