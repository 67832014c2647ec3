#include "check/core0/checker.hpp"

#include <fmt/format.h>

#include <deque>

#include "check/core0/address_checks.hpp"
#include "check/core0/empty_slots.hpp"
#include "check/core0/fall_through.hpp"
#include "check/core0/interrupts.hpp"
#include "check/core0/label_checks.hpp"
#include "check/core0/local_checks.hpp"
#include "check/core0/loop_indexes.hpp"
#include "check/core0/missing_loads.hpp"
#include "check/core0/reachability.hpp"
#include "check/core0/recursion.hpp"
#include "check/core0/reentered_loops.hpp"
#include "check/core0/routine.hpp"
#include "check/core0/saved_counters.hpp"
#include "check/core0/uneven_depths.hpp"

// The checker finds mistakes in a linked core0 program without running it. A false warning is worse than a
// missed one, so each check stays silent where it cannot know. `check`, at the end, lists the passes in
// order.

namespace asmkit::core0 {
namespace checking {
namespace {

/// Follows a routine and all that it calls. It does not recurse, as a chain of calls can be of any length.
Summary summarise(Knowledge& knowledge, Address entry, Entry kind) {
  if (const auto known = knowledge.summaries.find(entry); known != knowledge.summaries.end())
    return *known->second;
  std::deque<Routine> open;
  knowledge.summaries[entry];
  open.emplace_back(knowledge, entry, kind);
  for (; !open.empty(); open.pop_back()) {
    while (const auto callee = open.back().follow()) {
      knowledge.summaries[*callee];
      open.emplace_back(knowledge, *callee, Entry::Called);
    }
    knowledge.summaries[open.back().entry()] = open.back().conclude();
  }
  return *knowledge.summaries[entry];
}

/// An interrupt can come at the program's deepest point, but handlers do not nest.
Peaks with_handlers(Knowledge& knowledge, const Peaks& main) {
  Peaks total = main;
  for (const Address handler : knowledge.program.handlers) {
    const Summary summary = summarise(knowledge, handler, Entry::Called);
    if (summary.returns && summary.net.value_or(0) != 0 && knowledge.program.effect_at(handler) == nullptr) {
      knowledge.findings.warn(
          Warning::StackMismatch, handler,
          fmt::format("this interrupt handler changes the depth of the dstack by {}", *summary.net),
          "it can run between any two instructions, so it must leave the dstack as it was");
    }
    for (const StackIndex stack : all_stacks) {
      total.depth[stack] = std::max(
          total.depth[stack], main.depth[stack] + summary.peaks.depth[stack] + (stack == Cstack ? 1 : 0));
      total.exact[stack] = total.exact[stack] && summary.peaks.exact[stack];
    }
    if (summary.returns && summary.astack_net != 0) total.exact[Astack] = false;
    // One that touches the program's words can change a loop's count, or an address about to be called.
    const bool keeps_dstack = summary.net == 0 && summary.needs == 0 && summary.peaks.exact[Dstack];
    if ((summary.returns && !keeps_dstack) || !summary.foreign_loop_ends.empty() || handler == 0)
      total.exact = {};
  }
  return total;
}

/// True if all the code that `extent` reaches from its start lies within it, and works the same at address 0
/// of another core, with no interrupts there.
bool is_self_contained(Extent extent, const FlowGraphs& graphs) {
  std::set<Address> seen = {extent.start};
  std::vector<Address> pending = {extent.start};
  while (!pending.empty()) {
    const FlowGraph& graph = graphs.at(pending.back());
    pending.pop_back();
    for (const FlowNode& node : graph.nodes) {
      if (!extent.contains(node.address)) return false;
      if (node.callee && seen.insert(*node.callee).second) pending.push_back(*node.callee);
      if (node.code == nullptr) continue;
      const Opcode& info = node.code->info();
      if (node.code->after() > extent.end() || info.operand == Operand::Abs || info.id == Id::Inten ||
          info.has(Trait::TakesCodeAddress) || info.program != ProgramAccess::Untouched)
        return false;
    }
  }
  return true;
}

/// Every core has stacks of the same size, so the deepest counts.
Peaks with_other_cores(Knowledge& knowledge, Peaks total) {
  constexpr std::size_t most_workers = 64;  // each costs a pass over its code
  std::set<std::pair<Address, Address>> workers;
  for (const Code& code : knowledge.program.codes) {
    if (code.info().id != Id::Inceptp) continue;
    if (!code.target || !code.second || knowledge.program.at(*code.target) == nullptr ||
        workers.size() == most_workers) {
      total.exact = {};
      continue;
    }
    const Extent extent{*code.target,
                        static_cast<Address>(*code.second) * word_octets(*knowledge.program.image.isa)};
    if (!workers.emplace(extent.start, extent.size).second) continue;
    const Peaks worker = summarise(knowledge, extent.start, Entry::Guessed).peaks;
    const bool followed = is_self_contained(extent, knowledge.graphs);
    for (const StackIndex stack : all_stacks) {
      total.depth[stack] = std::max(total.depth[stack], worker.depth[stack]);
      total.exact[stack] = total.exact[stack] && worker.exact[stack] && followed;
    }
  }
  return total;
}

/// It has code run in a way whose depths are not followed: after a fault or a reset, or from data memory.
bool starts_unfollowed_code(const Code& code) {
  switch (code.info().id) {
    case Id::Sef:
    case Id::Incept: return true;
    case Id::Intset: return !code.target;
    case Id::Reset: return code.target != Address{0};
    default: return false;
  }
}

/// Follows the routines that nothing was seen to call.
void summarise_the_rest(Knowledge& knowledge) {
  const Program& program = knowledge.program;
  for (const auto& effect : program.effects) summarise(knowledge, effect.first, Entry::Called);
  for (const Address start : program.fresh_starts) {
    if (program.at(start) != nullptr) summarise(knowledge, start, Entry::Guessed);
  }
  for (const Address address : program.image.debug.taken_addresses) {
    const Code* code = program.at(address);
    if (code != nullptr && !knowledge.visited[static_cast<std::size_t>(code - program.codes.data())])
      summarise(knowledge, address, Entry::Guessed);
  }
}

/// Follows the whole program, and gives its worst-case depths.
Peaks summarise_all(Knowledge& knowledge) {
  const Peaks peaks = with_handlers(knowledge, summarise(knowledge, 0, Entry::Start).peaks);
  summarise_the_rest(knowledge);
  return with_other_cores(knowledge, peaks);
}

/// The checks that only give warnings, each of which is skipped unless it is wanted.
void look_for_mistakes(const Knowledge& knowledge, const Sources& sources, const Diagnostics& diagnostics) {
  const Program& program = knowledge.program;
  Findings& findings = knowledge.findings;
  const auto wants = [&](auto... warnings) { return (diagnostics.wants(warnings) || ...); };
  if (wants(Warning::StackMismatch)) check_uneven_depths(knowledge);
  if (wants(Warning::FallThrough)) check_run_ons(knowledge);
  if (wants(Warning::WrongPop)) check_saved_counters(knowledge);
  if (wants(Warning::LoopIndex)) check_loop_indexes(knowledge);
  if (wants(Warning::SharedLoopEnd)) check_reentered_loops(knowledge);
  const bool wants_addresses = wants(Warning::WrongMemory, Warning::SwappedWrite, Warning::MissingLoad);
  if (wants_addresses || wants(Warning::EmptyLabel, Warning::Unreachable)) {
    const Labels labels(program, sources);
    if (wants_addresses) check_addresses(knowledge, labels);
    check_label_uses(program, labels, findings);
    check_reachability(program, labels, findings);
  }
  check_bare_opcodes(program, findings);
  check_hazards(program, findings);
  if (wants(Warning::EmptySlot)) check_empty_slots(program, knowledge.graphs, findings);
  if (wants(Warning::MissingLoad)) check_missing_loads(knowledge);
}

/// An editor shows the stack in a routine before anything calls it. This comes last and gives no warning, as
/// all that can be said of such code has been said.
void find_stacks_of_unreached_code(Knowledge& known, const Sources& sources) {
  const Program& program = known.program;
  Diagnostics unused;
  Findings unheard(program.image, sources, unused);
  Knowledge knowledge{.program = program,
                      .findings = unheard,
                      .summaries = std::move(known.summaries),
                      .graphs = std::move(known.graphs),
                      .stacks = known.stacks,
                      .visited = std::move(known.visited)};
  for (const ImageSymbol& label : program.image.debug.symbols) {
    const Code* code = label.memory == Memory::Program ? program.at(label.address.program) : nullptr;
    if (code != nullptr && !knowledge.visited[static_cast<std::size_t>(code - program.codes.data())])
      summarise(knowledge, code->address, Entry::Guessed);
  }
}

/// Code that routines share is given for the one that was finished first.
std::vector<StackAt> one_for_each_address(std::vector<StackAt> found) {
  std::ranges::stable_sort(found, {}, &StackAt::address);
  std::vector<StackAt> stacks;
  for (const StackAt& each : found) {
    if (stacks.empty() || stacks.back().address != each.address) stacks.push_back(each);
    StackAt& kept = stacks.back();
    if (kept.routine != each.routine) continue;
    if (kept.depth != each.depth) kept.depth.reset();
    if (kept.depth_after != each.depth_after) kept.depth_after.reset();
  }
  return stacks;
}

std::string usage_table(const Peaks& peaks) {
  std::string text = "Worst-case stack depth\n";
  for (const StackIndex stack : all_stacks) {
    text +=
        fmt::format("  {}: {}{} of {}\n", stack_names[stack], peaks.exact[stack] ? "" : "unknown, at least ",
                    peaks.depth[stack], stack_limits[stack]);
  }
  return text;
}

}  // namespace
}  // namespace checking

CheckResult check(const Image& image, const Sources& sources, Diagnostics& diagnostics,
                  WantStacks want_stacks) {
  using namespace checking;
  const Program program(image);
  Findings findings(image, sources, diagnostics);
  std::vector<StackAt> stacks;
  std::optional<Knowledge> learnt;
  const auto follow_program = [&](std::map<Address, std::int64_t> recursive_nets) {
    stacks.clear();
    learnt.emplace(Knowledge{.program = program,
                             .findings = findings,
                             .recursive_nets = std::move(recursive_nets),
                             .stacks = want_stacks == WantStacks::Yes ? &stacks : nullptr});
    return summarise_all(*learnt);
  };
  Peaks peaks = follow_program({});
  // Once the effects of recursive routines are known, what comes after their calls can be checked too.
  if (auto nets = check_recursion(*learnt); !nets.empty()) peaks = follow_program(std::move(nets));
  const Knowledge& knowledge = *learnt;

  look_for_mistakes(knowledge, sources, diagnostics);
  const bool paths_hold = check_interrupts(program, knowledge.graphs, findings);
  if (!paths_hold || std::ranges::any_of(program.codes, starts_unfollowed_code)) peaks.exact = {};
  if (want_stacks == WantStacks::Yes) find_stacks_of_unreached_code(*learnt, sources);
  stacks = one_for_each_address(std::move(stacks));
  for (StackAt& stack : stacks) {
    const std::span<const NamedWord> names = image.debug.word_names.at(stack.address);
    stack.names.assign(names.begin(), names.end());
  }
  return {usage_table(peaks), std::move(stacks)};
}

}  // namespace asmkit::core0
