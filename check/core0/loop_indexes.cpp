#include "check/core0/loop_indexes.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "base/text.hpp"

namespace asmkit::core0::checking {
namespace {

/// For each routine, the most loops that can be open when it is entered.
class LoopsOnEntry {
 public:
  explicit LoopsOnEntry(const Knowledge& knowledge) : program_(knowledge.program), graphs_(knowledge.graphs) {
    std::unordered_set<Address> entered(program_.handlers.begin(), program_.handlers.end());
    entered.insert(program_.fresh_starts.begin(), program_.fresh_starts.end());
    bool jumps_anywhere = false;
    for (const Address routine : knowledge.callees_first) {
      for (const FlowNode& node : graphs_.at(routine).nodes) {
        if (node.callee) entered.insert(*node.callee);
        jumps_anywhere = jumps_anywhere || node.lost || node.runs_unknown_code();
      }
    }
    if (jumps_anywhere) add_taken_outside_loops(entered);
    // A routine that nothing calls may be meant for use in any loop.
    for (const Address routine : knowledge.callees_first)
      raise(routine, entered.contains(routine) ? 0 : enough);
    while (!pending_.empty()) pass_on(pending_.extract(pending_.begin()).value());
  }

  [[nodiscard]] unsigned of(Address routine) const { return loops_.at(routine); }

 private:
  /// `i3` reaches furthest.
  static constexpr unsigned enough = family_of(Id::LoopIndex).count;

  /// An address inside a loop's body is no routine's, and says nothing of the loops that are open there.
  void add_taken_outside_loops(std::unordered_set<Address>& entered) const {
    Address loops_end = 0;
    for (const Code& code : program_.codes) {
      if (code.address >= loops_end &&
          std::ranges::binary_search(program_.image.debug.taken_addresses, code.address))
        entered.insert(code.address);
      if (code.info().flow == Flow::Loop) loops_end = std::max(loops_end, code.target.value_or(0));
    }
  }

  void raise(Address routine, unsigned loops) {
    if (!graphs_.contains(routine)) return;
    const auto [entry, fresh] = loops_.try_emplace(routine, loops);
    if (!fresh && loops <= entry->second) return;
    entry->second = loops;
    pending_.insert(routine);
  }

  void pass_on(Address routine) {
    for (const FlowNode& node : graphs_.at(routine).nodes) {
      const unsigned loops = std::min(of(routine) + node.loops_open, enough);
      if (node.callee) raise(*node.callee, loops);
      if (!(node.lost || node.runs_unknown_code()) || loops <= at_computed_jumps_) continue;
      at_computed_jumps_ = loops;
      for (const Address address : program_.image.debug.taken_addresses) {
        if (!program_.is_handler(address)) raise(address, loops);
      }
    }
  }

  const Program& program_;
  const FlowGraphs& graphs_;
  std::unordered_map<Address, unsigned> loops_;
  std::set<Address> pending_;
  unsigned at_computed_jumps_ = 0;
};

bool reads_loop_index(const Code& code) { return code.info().id == Id::LoopIndex && !code.unknown; }

}  // namespace

void check_loop_indexes(const Knowledge& knowledge) {
  if (std::ranges::none_of(knowledge.program.codes, reads_loop_index)) return;
  const LoopsOnEntry on_entry(knowledge);
  std::map<const Code*, unsigned> most_open;
  for (const auto& [routine, graph] : knowledge.graphs) {
    for (const FlowNode& node : graph.nodes) {
      if (node.returns && node.loops_open > 0) return;  // its callers go on with that loop open
      if (node.code != nullptr && reads_loop_index(*node.code))
        most_open[node.code] = std::max(most_open[node.code], on_entry.of(routine) + node.loops_open);
    }
  }
  for (const auto& [code, open] : most_open) {
    const unsigned digit = code->info().digit;
    if (digit < open) continue;
    knowledge.findings.warn(
        Warning::LoopIndex, code->address,
        fmt::format("'i{}' needs {} open, and finds {} here, so it gives 0", digit,
                    count_of(digit + 1, "loop"), open == 0 ? "none" : fmt::format("at most {}", open)),
        "i0 is the innermost loop or iloop; a loop made of branches has no index");
  }
}

}  // namespace asmkit::core0::checking
