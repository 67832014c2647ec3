#include "check/core0/uneven_depths.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "base/text.hpp"
#include "check/core0/node_states.hpp"

// A loop may push a word in each turn, and a routine may return more words on one path than on another.
// Routine takes both as meant, and knows no depth after them. This file picks out those where nothing could
// make up for the difference.

namespace asmkit::core0::checking {
namespace {

struct AgreedDepth {
  Depth depth = 0;

  friend bool operator==(const AgreedDepth&, const AgreedDepth&) = default;
  void join(const AgreedDepth& other) {
    if (depth != other.depth) depth.reset();
  }
};

/// True if the routine would be in perfect balance were the loop's turns in balance: then it is not.
bool is_only_imbalance(const UnevenLoop& uneven, const Knowledge& knowledge) {
  const FlowGraph& graph = knowledge.graphs.at(uneven.routine);
  const Address end = *uneven.loop->target;
  const auto after = [&](Depth before, const FlowNode& node) {
    return plus(plus(before, node.own_net()), node.callee ? knowledge.summaries.at(*node.callee)->net : 0);
  };
  const auto before =
      states_before_nodes(graph, AgreedDepth{}, [&](AgreedDepth& state, const FlowNode& node) {
        state.depth = after(state.depth, node);
        return !node.ends_turn || node.address != end;
      });

  const DeclaredEffect* declared = knowledge.program.effect_at(uneven.routine);
  // It may fold any number of words into a result, with one name for them all: `terms count -- sum`.
  if (declared != nullptr && declared->leaves > 0 && uneven.per_turn < 0) return false;
  bool returns = false;
  bool comes_round = false;
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    const FlowNode& node = graph.nodes[i];
    if (!before[i] || !before[i]->depth || node.lost) return false;
    if (node.returns &&
        (declared == nullptr || after(before[i]->depth, node) != declared->leaves - declared->takes))
      return false;
    returns = returns || node.returns;
    for (const std::size_t next : node.next) {
      comes_round = comes_round || (node.address >= end && graph.nodes[next].address <= uneven.loop->address);
    }
  }
  return returns || comes_round;
}

void check_uneven_loops(const Knowledge& knowledge) {
  for (const UnevenLoop& uneven : knowledge.uneven_loops) {
    if (!is_only_imbalance(uneven, knowledge)) continue;
    knowledge.findings.warn(
        Warning::StackMismatch, uneven.loop->address,
        fmt::format("each turn of this loop leaves {} {} on the dstack, and nothing makes up for it",
                    count_of(static_cast<std::uint64_t>(std::abs(uneven.per_turn)), "word"),
                    uneven.per_turn > 0 ? "more" : "fewer"),
        "push or drop in its body; if the depth is meant to vary, put '...' in the routine's %effect");
  }
}

void check_uneven_returns(const Knowledge& knowledge) {
  if (knowledge.uneven_returns.empty()) return;
  const Program& program = knowledge.program;
  // A caller that branches at once may be asking a flag or a word which way the routine went.
  std::unordered_set<Address> relied_on;
  std::unordered_set<Address> asked;
  for (const Code& code : program.codes) {
    const Code* next = program.following(code);
    if (code.info().flow != Flow::Call || !code.target || next == nullptr) continue;
    if (next->info().flow != Flow::Return) relied_on.insert(*code.target);
    if (next->info().flow == Flow::Branch) asked.insert(*code.target);
  }
  Findings& findings = knowledge.findings;
  for (const UnevenReturns& uneven : knowledge.uneven_returns) {
    const bool is_handler = program.is_handler(uneven.routine);
    if (!is_handler &&
        (!uneven.leaves_argument || !relied_on.contains(uneven.routine) || asked.contains(uneven.routine)))
      continue;
    findings
        .warn(
            Warning::StackMismatch, uneven.deeper,
            fmt::format("{} {} leaves {} more here than on another path",
                        is_handler ? "interrupt handler" : "routine", findings.name(uneven.routine),
                        count_of(static_cast<std::uint64_t>(uneven.difference), "word")),
            "push or drop on one of them; if the depth is meant to vary, put '...' in the routine's %effect",
            {uneven.shallower})
        .note(findings.location(uneven.shallower), "the other path ends here");
  }
}

}  // namespace

void check_uneven_depths(const Knowledge& knowledge) {
  check_uneven_loops(knowledge);
  check_uneven_returns(knowledge);
}

}  // namespace asmkit::core0::checking
