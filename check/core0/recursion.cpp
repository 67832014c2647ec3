#include "check/core0/recursion.hpp"

#include <fmt/format.h>

// Routine has to assume that a recursive call returns, as it meets the call before it has seen the rest. This
// file assumes the opposite: a path waits at a call until the routine called is seen to return. Paths that
// still wait at the end never get past their calls.

namespace asmkit::core0::checking {
namespace {

class Recursion {
 public:
  explicit Recursion(const Knowledge& knowledge) : knowledge_(knowledge) {
    for (const Address routine : knowledge.callees_first) {
      Progress& progress = routines_[routine];
      progress.graph = &knowledge.graphs.at(routine);
      progress.reached.resize(progress.graph->nodes.size());
      progress.depths.resize(progress.graph->nodes.size());
      arrive(progress, progress.graph->entry, 0);
    }
    while (!pending_.empty()) {
      const Point point = pending_.back();
      pending_.pop_back();
      go_on(point);
    }
  }

  std::map<Address, std::int64_t> net_effects() {
    clear_for_callers(&Progress::agrees, [](const Progress& callee) { return !callee.net_is_given; });
    std::map<Address, std::int64_t> nets;
    for (const Address routine : knowledge_.recursive) {
      const Progress& progress = routines_.at(routine);
      if (progress.agrees && progress.net && knowledge_.program.effect_at(routine) == nullptr)
        nets[routine] = *progress.net;
    }
    return nets;
  }

  void report_endless() {
    for (auto& entry : routines_) entry.second.is_stuck = all_paths_wait(entry.second);
    clear_for_callers(&Progress::is_stuck, [](const Progress& callee) { return !callee.returns; });
    // Each routine that is left waits for another such, so following those calls must come round.
    std::unordered_map<Address, Address> found_from;
    for (const Address start : knowledge_.callees_first) {
      Address routine = start;
      while (routines_.at(routine).is_stuck && found_from.try_emplace(routine, start).second)
        routine = *routines_.at(routine).first_wait->callee;
      if (routines_.at(routine).is_stuck && found_from.at(routine) == start) report_cycle(routine);
    }
  }

 private:
  struct Progress;
  struct Point {
    Progress* routine;
    std::size_t node;
  };
  struct Progress {
    const FlowGraph* graph = nullptr;
    /// By node: whether a path has come, and the depth of the dstack on the first that did.
    std::vector<bool> reached;
    std::vector<Depth> depths;
    bool returns = false;
    Depth net;
    /// Callers go by its summary, and not by `net`.
    bool net_is_given = false;
    /// All paths have the same, known depths.
    bool agrees = true;
    /// Every path ends at a call that never returns.
    bool is_stuck = false;
    const FlowNode* first_wait = nullptr;
    /// The calls of this routine that paths have come to.
    std::vector<Point> callers;
  };

  void arrive(Progress& routine, std::size_t node, Depth depth) {
    if (!depth || (routine.reached[node] && routine.depths[node] != depth)) routine.agrees = false;
    if (routine.reached[node]) return;
    routine.reached[node] = true;
    routine.depths[node] = depth;
    const std::optional<Address> callee = routine.graph->nodes[node].callee;
    if (callee) routines_[*callee].callers.push_back({&routine, node});
    if (!callee || routines_[*callee].returns) pending_.push_back({&routine, node});
  }

  void go_on(Point point) {
    Progress& routine = *point.routine;
    const FlowNode& node = routine.graph->nodes[point.node];
    Depth callee_net = 0;
    if (node.callee) {
      Progress& callee = routines_.at(*node.callee);
      callee_net = knowledge_.summaries.at(*node.callee)->net;
      callee.net_is_given = callee_net || knowledge_.program.effect_at(*node.callee) != nullptr;
      if (!callee.net_is_given) callee_net = callee.net;
    }
    const Depth depth = plus(plus(routine.depths[point.node], node.own_net()), callee_net);
    for (const std::size_t next : node.next) arrive(routine, next, depth);
    if (!node.returns && !node.lost) return;
    if (node.lost || !depth || (routine.returns && routine.net != depth)) routine.agrees = false;
    if (std::exchange(routine.returns, true)) return;
    routine.net = depth;
    pending_.insert(pending_.end(), routine.callers.begin(), routine.callers.end());
  }

  /// Where `flag` is false for a routine that `matters` to its callers, makes it false for them too.
  template <typename Matters>
  void clear_for_callers(bool Progress::*flag, Matters matters) {
    std::vector<const Progress*> cleared;
    for (const auto& entry : routines_) {
      if (!(entry.second.*flag)) cleared.push_back(&entry.second);
    }
    while (!cleared.empty()) {
      const Progress& callee = *cleared.back();
      cleared.pop_back();
      for (const Point& caller : callee.callers) {
        if (matters(callee) && std::exchange(caller.routine->*flag, false)) cleared.push_back(caller.routine);
      }
    }
  }

  /// False if some path returns, ends the run, or goes round for ever with no call that waits.
  bool all_paths_wait(Progress& routine) {
    if (routine.returns) return false;
    const std::vector<FlowNode>& nodes = routine.graph->nodes;
    std::vector<std::vector<std::size_t>> earlier(nodes.size());
    std::vector<std::size_t> leading;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (!routine.reached[i]) continue;
      if (nodes[i].callee && !routines_.at(*nodes[i].callee).returns) {
        leading.push_back(i);
      } else {
        for (const std::size_t next : nodes[i].next) earlier[next].push_back(i);
      }
    }
    if (leading.empty()) return false;
    routine.first_wait = &nodes[leading.front()];
    std::vector<bool> leads_to_wait(nodes.size());
    while (!leading.empty()) {
      const std::size_t node = leading.back();
      leading.pop_back();
      if (leads_to_wait[node]) continue;
      leads_to_wait[node] = true;
      leading.insert(leading.end(), earlier[node].begin(), earlier[node].end());
    }
    return leads_to_wait == routine.reached;
  }

  void report_cycle(Address first) {
    std::vector<Address> cycle = {first};
    const auto callee_of = [this](Address routine) { return *routines_.at(routine).first_wait->callee; };
    while (callee_of(cycle.back()) != first) cycle.push_back(callee_of(cycle.back()));
    // Routines that only jump to one another make an ordinary endless loop.
    const auto caller = std::ranges::find_if(
        cycle, [this](Address routine) { return routines_.at(routine).first_wait->calls; });
    if (caller == cycle.end()) return;
    Findings& findings = knowledge_.findings;
    const std::string how = cycle.size() == 1 ? "itself here"
                                              : fmt::format("{} here, which always leads back to it",
                                                            findings.name(callee_of(*caller)));
    findings.warn(
        Warning::StackOverflow, routines_.at(*caller).first_wait->address,
        fmt::format("routine {} always calls {}, until the cstack is full", findings.name(*caller), how),
        "branch around the call, or jump instead");
  }

  const Knowledge& knowledge_;
  std::unordered_map<Address, Progress> routines_;
  std::vector<Point> pending_;
};

}  // namespace

std::map<Address, std::int64_t> check_recursion(const Knowledge& knowledge) {
  if (knowledge.recursive.empty()) return {};
  Recursion recursion(knowledge);
  recursion.report_endless();
  return recursion.net_effects();
}

}  // namespace asmkit::core0::checking
