#include "check/core0/missing_loads.hpp"

#include <fmt/format.h>

#include <bitset>
#include <unordered_set>

#include "check/core0/node_states.hpp"

// In a program of any size the conveyor is soon full, so a `cv#` whose load was forgotten does not hang: it
// takes what some other routine left there. A caller may also leave a word there on purpose. But a word that
// `reads` took at once, in a routine that has since returned, was surely left for nobody.

namespace asmkit::core0::checking {
namespace {

using Slots = std::bitset<conveyor_slots>;

class LeftSlotsRules {
 public:
  struct State {
    /// The slots that may have been left for other code to read.
    Slots left{};
    /// Those that `reads` has filled since the last return.
    Slots recent{};

    friend bool operator==(const State&, const State&) = default;
  };

  /// Tracking more slots than `asked_for` would only make more states to follow.
  LeftSlotsRules(const Program& program, Slots asked_for) : program_(program), tracked_(asked_for) {}

  Way step(State& state, const FlowNode& node, Address /*site*/) {
    const Opcode& info = node.code->info();
    const Code* next = program_.following(*node.code);
    const bool taken_at_once =
        info.has(Trait::ConveyorLoad) && next != nullptr && next->instruction.opcode == opcode_of(Id::Cv);
    for (std::size_t slot = 0; slot < info.slots; ++slot) {
      state.left = (state.left << 1).set(0, !taken_at_once) & tracked_;
      state.recent = (state.recent << 1).set(0, taken_at_once) & tracked_;
    }
    if (info.flow == Flow::Return) state.recent.reset();
    if (node.lost || node.runs_unknown_code()) join(at_computed_jumps, state);
    return Way::Either;
  }

  void enter(const State& state, Address routine, Address site) {
    // A routine that declares what it takes is not meant to take a word a second time.
    on_entry_[routine][site] |=
        program_.effect_at(routine) != nullptr ? state.left : state.left | state.recent;
  }
  static void join(State& into, const State& other) {
    into.left |= other.left;
    into.recent |= other.recent;
  }
  void skip_call(State& state) const { state.left = tracked_; }
  void skip_rest(State& state) const { state.left = tracked_; }

  [[nodiscard]] std::size_t calls_of(Address routine) const {
    const auto sites = on_entry_.find(routine);
    return sites == on_entry_.end() ? 0 : sites->second.size();
  }

  /// Some call of the routine never leaves it anything in this slot.
  [[nodiscard]] bool is_ever_without(Address routine, std::size_t slot) const {
    const auto sites = on_entry_.find(routine);
    if (sites == on_entry_.end()) return false;
    // That a computed call leads here is only a guess, if there are other calls.
    return std::ranges::any_of(sites->second, [&](const auto& site) {
      return !site.second[slot] && (site.first != routine || sites->second.size() == 1);
    });
  }

  State at_computed_jumps;

 private:
  const Program& program_;
  Slots tracked_;
  /// By routine and call: the slots that may hold something for it.
  std::unordered_map<Address, std::map<Address, Slots>> on_entry_;
};

struct HasLoaded {
  bool loaded = false;

  friend bool operator==(const HasLoaded&, const HasLoaded&) = default;
  void join(const HasLoaded& other) { loaded = loaded || other.loaded; }
};

bool reads_slot(const FlowNode& node) {
  return node.code != nullptr && node.code->info().id == Id::Cv && !node.code->unknown;
}

/// Each routine's `cv#` that no load of its own can come before, the first time that they run.
std::vector<std::pair<Address, const Code*>> reads_before_loads(const Knowledge& knowledge) {
  std::vector<std::pair<Address, const Code*>> reads;
  const std::vector<Address>& taken = knowledge.program.image.debug.taken_addresses;
  std::unordered_set<Address> never_load;
  for (const Address routine : knowledge.callees_first) {
    const FlowGraph& graph = knowledge.graphs.at(routine);
    const auto may_load = [&](const FlowNode& node) {
      return node.lost || node.runs_unknown_code() || (node.callee && !never_load.contains(*node.callee)) ||
             (node.code != nullptr && (node.code->info().slots > 0 || node.code->info().id == Id::Sef));
    };
    if (std::ranges::none_of(graph.nodes, may_load)) never_load.insert(routine);
    if (std::ranges::none_of(graph.nodes, reads_slot)) continue;
    const auto before = states_before_nodes(graph, HasLoaded{}, [&](HasLoaded& state, const FlowNode& node) {
      if (reads_slot(node) && !state.loaded) return false;
      state.loaded = state.loaded || may_load(node);
      return true;
    });
    for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
      const FlowNode& node = graph.nodes[i];
      const bool jumped_to = i != graph.entry && std::ranges::binary_search(taken, node.address);
      if (reads_slot(node) && before[i] && !before[i]->loaded && !jumped_to)
        reads.emplace_back(routine, node.code);
    }
  }
  return reads;
}

}  // namespace

void check_missing_loads(const Knowledge& knowledge) {
  const Program& program = knowledge.program;
  auto reads = reads_before_loads(knowledge);
  std::erase_if(reads, [&](const auto& read) { return program.is_handler(read.first); });
  if (reads.empty() || program.catches_faults || knowledge.findings.has_warned(Warning::EmptySlot)) return;

  Slots asked_for;
  for (const auto& read : reads) asked_for |= Slots((2U << read.second->info().digit) - 1);
  LeftSlotsRules rules(program, asked_for);
  WorkLimit limit(program);
  Walk<LeftSlotsRules> walk(knowledge.graphs, knowledge.findings, limit, rules);
  for (const Address start : program.fresh_starts) walk.run(start, {});
  for (const Address handler : program.handlers) walk.run(handler, {asked_for});
  // Code that a computed jump reaches may make computed jumps of its own, with more slots filled.
  for (std::optional<LeftSlotsRules::State> followed;
       program.has_unknown_flow && followed != rules.at_computed_jumps;) {
    followed = rules.at_computed_jumps;
    for (const Address address : program.image.debug.taken_addresses) walk.run(address, *followed);
  }

  for (const auto& [routine, code] : reads) {
    if (!limit.spend(1 + rules.calls_of(routine))) return;
    if (!rules.is_ever_without(routine, code->info().digit) ||
        knowledge.findings.is_allowed(Warning::EmptySlot, code->address))
      continue;
    knowledge.findings.warn(Warning::MissingLoad, code->address,
                            fmt::format("'cv{:X}' comes before any load, so it takes what other code left on "
                                        "the conveyor, or waits for ever",
                                        code->info().digit),
                            "put a read or an intrecv before it");
  }
}

}  // namespace asmkit::core0::checking
