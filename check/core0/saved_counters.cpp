#include "check/core0/saved_counters.hpp"

#include <fmt/format.h>

#include <bitset>

#include "check/core0/node_states.hpp"

// `push0 pop1` is the usual way to copy one counter to another, and two such pairs swap them. So a pop into
// another counter is a mistake only where the push looks like a save: the routine worked with one of the two
// counters in between, and then has no use for the copy.

namespace asmkit::core0::checking {
namespace {

using Counters = std::bitset<counter_count>;

/// One counter on the astack, and what has happened since it was put there.
struct SavedCounter {
  /// Null if paths disagree on the counter.
  const Code* push = nullptr;
  Counters set{};
  Counters changed{};
  /// Memory was reached through them after they changed.
  Counters worked_with{};
  bool called = false;

  friend bool operator==(const SavedCounter&, const SavedCounter&) = default;
};

struct SavedCounters {
  static constexpr std::size_t most_tracked = 16;

  /// Newest last. Those that were pushed before these are not known.
  std::vector<SavedCounter> astack;
  /// The routine has used `set#` on them.
  Counters set{};
  /// For each counter, the `pop#` that gave it another's value, until it is set again.
  std::array<const Code*, counter_count> copied_by{};

  friend bool operator==(const SavedCounters&, const SavedCounters&) = default;

  void join(const SavedCounters& other) {
    if (astack.size() != other.astack.size()) astack.clear();
    for (std::size_t i = 0; i < astack.size(); ++i) {
      SavedCounter& saved = astack[i];
      const SavedCounter& theirs = other.astack[i];
      if (saved.push != nullptr &&
          (theirs.push == nullptr || theirs.push->info().digit != saved.push->info().digit))
        saved.push = nullptr;
      saved.set |= theirs.set;
      saved.changed |= theirs.changed;
      saved.worked_with |= theirs.worked_with;
      saved.called = saved.called || theirs.called;
    }
    set |= other.set;
    for (std::size_t k = 0; k < counter_count; ++k) {
      if (copied_by[k] == nullptr) copied_by[k] = other.copied_by[k];
    }
  }

  /// What this instruction pops, if it is a `pop#` and that was saved from another counter.
  [[nodiscard]] const SavedCounter* crossed_by(const Code& code) const {
    if (code.info().id != Id::Pop || astack.empty() || astack.back().push == nullptr) return nullptr;
    return astack.back().push->info().digit != code.info().digit ? &astack.back() : nullptr;
  }

  void pop(const Code& code) {
    const std::uint8_t counter = code.info().digit;
    const bool crossed = crossed_by(code) != nullptr;
    copied_by[counter] = crossed ? &code : nullptr;
    if (!astack.empty()) astack.pop_back();
    // Two pops in the wrong order are one mistake.
    if (crossed && !astack.empty() && astack.back().push != nullptr &&
        astack.back().push->info().digit == counter)
      astack.back().push = nullptr;
  }

  void apply(const Code& code) {
    const Opcode& info = code.info();
    if (info.id == Id::Pop) return pop(code);
    if (info.id == Id::Push) {
      if (astack.size() == most_tracked) astack.erase(astack.begin());
      return astack.push_back({&code});
    }
    if (info.id == Id::SetCounter) {
      set.set(info.digit);
      copied_by[info.digit] = nullptr;
    }
    for (SavedCounter& saved : astack) {
      if (info.id == Id::SetCounter) saved.set.set(info.digit);
      if (info.has(Trait::SetsDc)) saved.changed.set(info.digit);
      if (info.has(Trait::ReadsDc) && info.has(Trait::ReadsData | Trait::WritesData) &&
          saved.changed[info.digit])
        saved.worked_with.set(info.digit);
    }
  }
};

bool is_pop(const FlowNode& node) { return node.code != nullptr && node.code->info().id == Id::Pop; }

/// The pops whose copies the routine goes on to use, or hands to one of the user's routines.
std::set<const Code*> useful_copies(const FlowGraph& graph,
                                    std::span<const std::optional<SavedCounters>> before,
                                    const Findings& findings) {
  std::set<const Code*> useful;
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    const FlowNode& node = graph.nodes[i];
    if (!before[i]) continue;
    const auto& copies = before[i]->copied_by;
    if (node.code != nullptr && node.code->info().has(Trait::ReadsDc) && node.code->info().id != Id::Push)
      useful.insert(copies[node.code->info().digit]);
    if (node.callee && !findings.is_in_library(*node.callee)) useful.insert(copies.begin(), copies.end());
  }
  return useful;
}

/// The pushes that some path pops into the same counter, which shows them to be saves.
std::set<const Code*> restored_pushes(const FlowGraph& graph,
                                      std::span<const std::optional<SavedCounters>> before) {
  std::set<const Code*> restored;
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    if (is_pop(graph.nodes[i]) && before[i] && !before[i]->astack.empty() &&
        before[i]->crossed_by(*graph.nodes[i].code) == nullptr)
      restored.insert(before[i]->astack.back().push);
  }
  return restored;
}

void check_pops(const FlowGraph& graph, const Knowledge& knowledge) {
  const auto before =
      states_before_nodes(graph, SavedCounters{}, [&](SavedCounters& state, const FlowNode& node) {
        if (node.code != nullptr) state.apply(*node.code);
        if ((node.code != nullptr && node.code->unknown) ||
            (node.callee && knowledge.summaries.at(*node.callee)->astack_net.value_or(0) != 0))
          state.astack.clear();
        for (SavedCounter& saved : state.astack)
          saved.called = saved.called || node.callee || node.runs_unknown_code();
        return true;
      });
  const std::set<const Code*> useful = useful_copies(graph, before, knowledge.findings);
  const std::set<const Code*> restored = restored_pushes(graph, before);

  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    const Code* pop = graph.nodes[i].code;
    const SavedCounter* saved = before[i] && pop != nullptr ? before[i]->crossed_by(*pop) : nullptr;
    if (saved == nullptr || pop->unknown) continue;
    const unsigned from = saved->push->info().digit;
    const unsigned into = pop->info().digit;
    const bool looks_saved = restored.contains(saved->push) || saved->called || saved->worked_with[from] ||
                             saved->worked_with[into];
    const bool spoils_one_in_use = saved->set[from] && before[i]->set[into];
    if (!looks_saved || (useful.contains(pop) && !spoils_one_in_use)) continue;
    knowledge.findings
        .warn(Warning::WrongPop, pop->address,
              fmt::format("this gives dc{} the value that was saved from dc{}", into, from),
              "pop the counters that were pushed, in the opposite order", {saved->push->address})
        .note(knowledge.findings.location(saved->push->address), "it was saved here");
  }
}

}  // namespace

void check_saved_counters(const Knowledge& knowledge) {
  for (const Address routine : knowledge.callees_first) {
    const FlowGraph& graph = knowledge.graphs.at(routine);
    if (std::ranges::any_of(graph.nodes, is_pop)) check_pops(graph, knowledge);
  }
}

}  // namespace asmkit::core0::checking
