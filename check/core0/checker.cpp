#include "check/core0/checker.hpp"

#include <fmt/format.h>

#include <deque>

#include "check/core0/local_checks.hpp"
#include "check/core0/routine.hpp"

namespace asmkit::core0 {
namespace checking {
namespace {

/// Follows a routine and all that it calls. The stack is ours, as a chain of calls can be of any length.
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
    for (const StackIndex stack : {Dstack, Cstack, Astack, Lstack}) {
      total.depth[stack] = std::max(
          total.depth[stack], main.depth[stack] + summary.peaks.depth[stack] + (stack == Cstack ? 1 : 0));
      total.exact[stack] = total.exact[stack] && summary.peaks.exact[stack] &&
                           (stack != Dstack || !summary.returns || summary.net == 0);
    }
  }
  for (const Code& code : knowledge.program.codes) {
    const Id id = code.info().id;
    if (id == Id::Sef || (id == Id::Intset && !code.target) || (id == Id::Reset && code.target != Address{0}))
      total.exact = {};
  }
  return total;
}

std::string usage_table(const Peaks& peaks) {
  std::string text = "Worst-case stack depth\n";
  for (const StackIndex stack : {Dstack, Cstack, Astack, Lstack}) {
    text +=
        fmt::format("  {}: {}{} of {}\n", stack_names[stack], peaks.exact[stack] ? "" : "unknown, at least ",
                    peaks.depth[stack], stack_limits[stack]);
  }
  return text;
}

}  // namespace
}  // namespace checking

CheckResult check(const Image& image, const Sources& sources, Diagnostics& diagnostics,
                  WantStacks /*want_stacks*/) {
  using namespace checking;
  const Program program(image);
  Findings findings(image, sources, diagnostics);
  Knowledge knowledge{program, findings};

  const Peaks peaks = with_handlers(knowledge, summarise(knowledge, 0, Entry::Start).peaks);
  for (const auto& effect : program.effects) summarise(knowledge, effect.first, Entry::Called);
  for (const Address address : image.debug.taken_addresses) {
    const Code* code = program.at(address);
    if (code != nullptr && !knowledge.visited[static_cast<std::size_t>(code - program.codes.data())])
      summarise(knowledge, address, Entry::Guessed);
  }
  check_reachability(program, findings);
  check_bare_opcodes(program, findings);
  check_hazards(program, findings);
  return {usage_table(peaks)};
}

}  // namespace asmkit::core0
