#include "check/core0/reentered_loops.hpp"

#include <fmt/format.h>

#include <map>
#include <set>
#include <string_view>
#include <vector>

namespace asmkit::core0::checking {
namespace {

/// For each loop's end that the routine comes to with no loop open, an instruction that leads there. A `loop`
/// that skips its own body does not count, as its count may never be 0.
std::map<Address, Address> ways_around_loops(const FlowGraph& graph, const Program& program) {
  std::map<Address, Address> ways;
  for (const FlowNode& node : graph.nodes) {
    if (node.loops_open > 0 || (node.code != nullptr && node.code->info().flow == Flow::Loop)) continue;
    for (const std::size_t next : node.next) {
      const Address to = graph.nodes[next].address;
      if (program.loops_ending_at(to) > 0)
        ways.try_emplace(to, node.code != nullptr ? node.address : node.reached_from);
    }
  }
  return ways;
}

/// Only the innermost loop's end is watched, so a call from inside a further loop does not count.
bool leads_to_with_no_loop(Address from, Address routine, const FlowGraphs& graphs, WorkLimit& limit) {
  std::set<Address> seen = {from};
  std::vector<Address> pending = {from};
  while (!pending.empty() && !seen.contains(routine)) {
    const auto graph = graphs.find(pending.back());
    pending.pop_back();
    if (graph == graphs.end()) continue;
    if (!limit.spend(graph->second.nodes.size())) return false;
    for (const FlowNode& node : graph->second.nodes) {
      if (node.callee && node.loops_open == 0 && seen.insert(*node.callee).second)
        pending.push_back(*node.callee);
    }
  }
  return seen.contains(routine);
}

/// True if the routine calls itself for ever unless `loop` gets a count of 0.
bool needs_zero_count(const FlowGraph& graph, Address routine, const Code& loop, WorkLimit& limit) {
  if (!limit.spend(graph.nodes.size())) return false;
  std::set<std::size_t> seen = {graph.entry};
  std::vector<std::size_t> pending = {graph.entry};
  bool skips = false;
  while (!pending.empty()) {
    const FlowNode& node = graph.nodes[pending.back()];
    pending.pop_back();
    if (node.callee == routine) continue;
    if (node.returns || node.lost || node.next.empty()) return false;
    for (const std::size_t next : node.next) {
      if (node.code == &loop && graph.nodes[next].loops_open == 0) {
        skips = true;
      } else if (seen.insert(next).second) {
        pending.push_back(next);
      }
    }
  }
  return skips;
}

}  // namespace

void check_reentered_loops(const Knowledge& knowledge) {
  if (knowledge.recursive.empty()) return;
  Findings& findings = knowledge.findings;
  WorkLimit limit(knowledge.program);
  for (const Address routine : knowledge.callees_first) {
    const FlowGraph& graph = knowledge.graphs.at(routine);
    const std::map<Address, Address> ways = ways_around_loops(graph, knowledge.program);
    std::set<const Code*> reported;
    for (const FlowNode& call : graph.nodes) {
      if (!call.callee || call.loop == nullptr || reported.contains(call.loop)) continue;
      const auto warn = [&](Address at, std::string_view what, std::string_view hint) {
        reported.insert(call.loop);
        findings
            .warn(Warning::SharedLoopEnd, at,
                  fmt::format(
                      "{} goes to the end of the loop that an outer call of {} has open, and ends its turn",
                      what, findings.name(routine)),
                  hint, {call.loop->address, call.address})
            .note(findings.location(call.address), "this call in the loop leads back to the routine");
      };
      const auto way = ways.find(call.loop->target.value());
      if (way != ways.end() && leads_to_with_no_loop(*call.callee, routine, knowledge.graphs, limit)) {
        warn(way->second, "this", "put a nop after the loop's end, and go past that");
      } else if (call.callee == routine && needs_zero_count(graph, routine, *call.loop, limit)) {
        warn(call.loop->address, "a count of 0", "branch around the loop, to past a nop after its end");
      }
    }
  }
}

}  // namespace asmkit::core0::checking
