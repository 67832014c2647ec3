#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "check/core0/routine.hpp"

// What can be said of a routine once the depths at all its places are settled.

namespace asmkit::core0::checking {
namespace {

std::string words(std::int64_t count) {
  return count_of(static_cast<std::uint64_t>(std::abs(count)), "word");
}

}  // namespace

Summary Routine::conclude() {
  report_mismatches();
  for (const auto& [place, node] : nodes_) {
    const Code* code = place.ends_turn ? nullptr : program_.at(place.address);
    if (code != nullptr) weigh(place, node, code);
    if (node.leaves_routine) weigh_exit(place, node);
  }
  if (lost_track_) {
    summary_.returns = true;
    summary_.net = summary_.astack_net = std::nullopt;
  }
  // A routine with one effect takes the same words whichever way it goes.
  if (summary_.net) summary_.needs = needs_on_some_path_;
  if (declared_ != nullptr) {
    summary_.net = declared_->variable ? std::nullopt : Depth(declared_->leaves - declared_->takes);
    if (!declared_->variable) summary_.needs = declared_->takes;
  }
  if (kind_ == Entry::Start && summary_.uses_outer_loop) {
    const Address at = *summary_.uses_outer_loop;
    findings_.warn(Warning::NoLoop, at,
                   fmt::format("'{}' with no loop open", mnemonic(program_.image.octets.program[at])),
                   "it belongs in the body of a loop or iloop; to leave a loop made of branches, branch");
  }
  return summary_;
}

void Routine::report_mismatches() {
  if (declared_ != nullptr && declared_->variable) return;
  for (const auto& [place, mismatch] : mismatches_) {
    const Address at = program_.at(place.address) != nullptr && !place.ends_turn
                           ? place.address
                           : std::max(mismatch.deeper, mismatch.shallower);
    findings_
        .warn(
            Warning::StackMismatch, at,
            fmt::format("paths meet here with dstack depths that differ by {}", words(mismatch.difference)),
            "push or drop on one of them; if the depth is meant to vary, put '...' in the routine's %effect")
        .note(findings_.location(mismatch.deeper), "the deeper path comes from here")
        .note(findings_.location(mismatch.shallower), "the other from here");
  }
}

void Routine::weigh(const Place& place, const Node& node, const Code* code) {
  const Opcode info = node.tail_call ? Opcode{} : code->info();
  const Summary* callee = node.callee;
  if (!code->unknown) need(place, node, code, info.takes + (callee != nullptr ? callee->needs : 0));
  if (kind_ == Entry::Start && info.id == Id::Pop && node.state.astack == 0) {
    findings_.warn(Warning::UnbalancedPush, code->address, "the astack is empty here",
                   "a pop# needs a push# before it");
  }
  if (callee != nullptr && callee->uses_outer_loop && place.nest == 0)
    summary_.uses_outer_loop = callee->uses_outer_loop;

  Depth dstack = node.state.dstack;
  bool steady = true;
  for (NestId nest = place.nest; nest != 0 && dstack; nest = nests_[nest].outer) {
    steady = steady && nests_[nest].drift;
    *dstack += std::max<std::int64_t>(nests_[nest].drift.value_or(0), 0);
  }
  const std::array<Depth, 4> own = {
      dstack ? Depth(*dstack + info.leaves - info.takes) : std::nullopt, info.flow == Flow::Call ? 1 : 0,
      node.state.astack ? Depth(*node.state.astack + (info.id == Id::Push ? 1 : 0)) : std::nullopt,
      nests_[place.nest].depth};
  const Peaks inner = callee != nullptr ? callee->peaks : (info.flow == Flow::Call ? Peaks{{}, {}} : Peaks{});
  for (const StackIndex stack : {Dstack, Cstack, Astack, Lstack}) {
    note_peak(stack, code->address, own[stack] ? Depth(*own[stack] + inner.depth[stack]) : std::nullopt,
              inner.exact[stack] && (steady || stack != Dstack));
  }
}

void Routine::need(const Place& place, const Node& node, const Code* code, std::int64_t words_taken) {
  if (!node.state.dstack || words_taken == 0) return;
  std::int64_t held = *node.state.dstack;
  for (NestId nest = place.nest; nest != 0; nest = nests_[nest].outer)
    held += std::min<std::int64_t>(nests_[nest].drift.value_or(0), 0);
  const std::int64_t missing = words_taken - held;
  needs_on_some_path_ = std::max(needs_on_some_path_, missing);
  if (node.state.certain) summary_.needs = std::max(summary_.needs, missing);

  const bool declared = declared_ != nullptr && !declared_->variable;
  if (underflow_reported_ || missing <= (declared && kind_ != Entry::Start ? declared_->takes : 0)) return;
  const std::string user = node.callee != nullptr
                               ? "routine " + findings_.name(node.tail_call ? code->address : *code->target)
                               : quote(usual_name(code->instruction.opcode));
  if (kind_ == Entry::Start) {
    const bool in_first_turn = words_taken > *node.state.dstack;
    findings_.warn(Warning::StackUnderflow, node.tail_call ? node.reached_from : code->address,
                   in_first_turn
                       ? fmt::format("{} needs {}, and the dstack holds {} here", user, words(words_taken),
                                     std::max<std::int64_t>(*node.state.dstack, 0))
                       : fmt::format("{} needs {}, and the dstack runs out before the loop's last turn", user,
                                     words(words_taken)),
                   node.tail_call && node.reached_from < code->address
                       ? "if the program should not go on into that routine, end it with return"
                       : "push what it needs, or look for a word that is dropped too soon");
    underflow_reported_ = true;
  } else if (declared) {
    findings_
        .warn(Warning::Effect, code->address,
              fmt::format("{} reaches {} below what routine {} is declared to take", user,
                          words(missing - declared_->takes), findings_.name(entry_)),
              "mend the routine, or its %effect")
        .note(declared_->location, "declared here");
    underflow_reported_ = true;
  }
}

void Routine::note_peak(StackIndex stack, Address at, Depth depth, bool exact) {
  Peaks& peaks = summary_.peaks;
  peaks.exact[stack] = peaks.exact[stack] && depth && exact;
  if (depth <= peaks.depth[stack]) return;
  if (kind_ == Entry::Start && *depth > stack_limits[stack] && peaks.depth[stack] <= stack_limits[stack]) {
    findings_.warn(Warning::StackOverflow, at,
                   fmt::format("the {} gets {} deep here, and it holds {}", stack_names[stack], *depth,
                               stack_limits[stack]),
                   "keep less on it, or nest less deeply");
  }
  peaks.depth[stack] = *depth;
}

void Routine::weigh_exit(const Place& place, const Node& node) {
  const State state = node.tail_call ? after_call(node.state, *node.callee) : node.state;
  const bool at_return = !node.tail_call && program_.at(place.address) != nullptr;
  const Address at = at_return ? place.address : node.reached_from;
  if (at_return && place.nest != 0) {
    findings_
        .warn(Warning::ReturnInLoop, at, "this return leaves a loop open",
              "put a discard before it for each open loop")
        .note(findings_.location(nests_[place.nest].loop->address), "the loop is here");
  }
  const bool unbalanced = state.astack.value_or(0) != 0;
  if (unbalanced && kind_ != Entry::Guessed && (kind_ != Entry::Start || state.astack > 0)) {
    findings_.warn(Warning::UnbalancedPush, at,
                   fmt::format("{} here with {} {} on the astack than at its start",
                               kind_ == Entry::Start ? "the program ends" : "the routine returns",
                               count_of(static_cast<std::uint64_t>(std::abs(*state.astack)), "counter"),
                               state.astack > 0 ? "more" : "fewer"),
                   "every path needs a pop# for each of its push#");
  }
  if (declared_ != nullptr && !declared_->variable && state.dstack && !underflow_reported_ &&
      *state.dstack != declared_->leaves - declared_->takes) {
    findings_
        .warn(Warning::Effect, at,
              fmt::format("routine {} leaves {} here, but is declared to leave {}", findings_.name(entry_),
                          words(std::max<std::int64_t>(*state.dstack + declared_->takes, 0)),
                          declared_->leaves),
              "mend the routine, or its %effect")
        .note(declared_->location, "declared here");
  }
  const bool first = !summary_.returns;
  summary_.returns = true;
  summary_.net = first || summary_.net == state.dstack ? state.dstack : std::nullopt;
  // An imbalance has been reported here, so it is not handed on to the callers.
  summary_.astack_net = (first || summary_.astack_net) && !unbalanced ? state.astack : std::nullopt;
}

}  // namespace asmkit::core0::checking
