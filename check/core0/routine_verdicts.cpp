#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "check/core0/routine.hpp"

// The second half of Routine. A depth can change until every path has been followed, so the warnings about
// depths, and the summary for callers, are made only afterwards.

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
    if (code != nullptr) check_depths(place, node, code);
    if (node.leaves_routine) check_exit(place, node);
    if (node.run_into_from && place.address != entry_ && (node.leaves_routine || !node.tail_call))
      note_run_on(place, node);
  }
  for (const Nest& nest : nests_) {
    if (nest.left_early && nest.drift != 0) summary_.peaks.exact[Dstack] = false;
  }
  check_foreign_loop_ends();
  knowledge_.graphs[entry_] = flow_graph();
  knowledge_.callees_first.push_back(entry_);
  if (uneven_loop_ && (declared_ == nullptr || !declared_->variable))
    knowledge_.uneven_loops.push_back(*uneven_loop_);
  note_uneven_returns();
  if (lost_track_) {
    summary_.returns = true;
    summary_.net = summary_.astack_net = std::nullopt;
  }
  // A routine with one effect takes the same words whichever way it goes.
  if (summary_.net) summary_.needs = needs_on_some_path_;
  if (declared_ != nullptr) apply_declared_effect();
  if (knowledge_.stacks != nullptr) {
    for (const auto& [place, node] : nodes_) record_stack(place, node);
  }
  if (kind_ == Entry::Start && summary_.uses_outer_loop) {
    const Address at = *summary_.uses_outer_loop;
    findings_.warn(Warning::NoLoop, at,
                   fmt::format("'{}' with no loop open", mnemonic(program_.image.octets.program[at])),
                   "it belongs in the body of a loop or iloop; to leave a loop made of branches, branch");
  }
  return summary_;
}

void Routine::note_run_on(const Place& place, const Node& node) {
  const Code& last = *program_.at(*node.run_into_from);
  if (last.info().flow == Flow::Call) {
    // A routine that cannot be followed to its end may be meant never to return.
    const auto call = nodes_.find({last.address});
    const Summary* callee = call != nodes_.end() ? call->second.callee : nullptr;
    if (last.targets.empty() && (callee == nullptr || !callee->peaks.exact[Cstack])) return;
  }
  const DeclaredEffect* next = program_.effect_at(place.address);
  if (next != nullptr && next->variable) return;
  bool is_done = false;
  if (declared_ != nullptr) {
    is_done =
        !declared_->variable && (node.state.dstack ? node.state.dstack == declared_->leaves - declared_->takes
                                                   : next != nullptr && next->leaves == next->takes);
  } else if (next != nullptr && next->takes == 0 && program_.is_called(place.address)) {
    // A program may end with a wait, or with a word to a device that stops it.
    is_done = kind_ == Entry::Start ? !last.info().has(Trait::Waits) : program_.is_handler(entry_);
  }
  if (is_done) knowledge_.run_ons.push_back({entry_, last.address, place.address});
}

void Routine::note_uneven_returns() {
  if (declared_ != nullptr || kind_ != Entry::Called || lost_track_ || exits_.size() < 2 ||
      !exits_.begin()->first)
    return;
  const auto& [least, shallower] = *exits_.begin();
  const auto& [most, deeper] = *exits_.rbegin();
  const bool leaves_argument = exits_.size() == 2 && *least == -needs_on_some_path_ && *most <= 0;
  knowledge_.uneven_returns.push_back({entry_, deeper, shallower, *most - *least, leaves_argument});
}

/// Callers go by the declaration, so that a mistake is reported in the routine and not again in each of them.
void Routine::apply_declared_effect() {
  if (declared_->variable) return summary_.net.reset();
  const std::int64_t net = declared_->leaves - declared_->takes;
  const bool confirmed = summary_.net == net && needs_on_some_path_ <= declared_->takes;
  if (summary_.returns && !confirmed && kind_ != Entry::Start) summary_.peaks.exact[Dstack] = false;
  summary_.net = net;
  summary_.needs = declared_->takes;
}

/// A routine that comes to the end of its caller's loop ends that loop's turn, and never returns as it seems
/// to.
void Routine::check_foreign_loop_ends() {
  constexpr std::size_t most_remembered = 32;
  std::map<Address, std::set<const Code*>> own_loops;
  for (const Nest& nest : nests_) own_loops[nest.end].insert(nest.loop);
  std::set<Address>& foreign = summary_.foreign_loop_ends;
  for (const Address end : loop_ends_reached_) {
    if (own_loops[end].size() < program_.loops_ending_at(end)) foreign.insert(end);
  }
  for (const auto& [place, node] : nodes_) {
    if (node.callee == nullptr) continue;
    const std::set<Address>& ends = node.callee->foreign_loop_ends;
    if (place.nest == 0) foreign.insert(ends.begin(), ends.end());
    if (ends.contains(nests_[place.nest].end)) doubt_depths();
  }
  if (foreign.size() <= most_remembered) return;
  foreign.clear();
  doubt_depths();
}

void Routine::record_stack(const Place& place, const Node& node) {
  const Code* code = place.ends_turn ? nullptr : program_.at(place.address);
  if (code == nullptr || node.tail_call) return;
  // A call with `%targets` is recorded at the node for each of them, where its address is off the stack.
  const Opcode& info = code->info();
  if (place.choice == 0 && info.flow == Flow::Call && !code->targets.empty()) return;
  Depth depth = node.state.dstack;
  for (NestId open = place.nest; open != 0; open = nests_[open].outer) {
    if (nests_[open].drift != 0) depth.reset();
  }
  if (depth && place.choice != 0) *depth += info.takes;
  Depth change = code->unknown ? Depth() : info.leaves - info.takes;
  if (info.flow == Flow::Call) {
    const Depth net = node.callee != nullptr && node.callee->returns ? node.callee->net : Depth();
    change = change && net ? Depth(*change + *net) : Depth();
  }
  const Nest& nest = nests_[place.nest];
  const bool turns_for_ever = code->after() == nest.end && nest.loop->info().id == Id::Iloop;
  const Address next = turns_for_ever ? nest.loop->after() : code->after();
  knowledge_.stacks->push_back({.address = place.address,
                                .routine = entry_,
                                .depth = depth,
                                .depth_after = depth && change ? Depth(*depth + *change) : Depth(),
                                .inputs = summary_.needs,
                                .next = falls_through(info.flow) ? std::optional(next) : std::nullopt});
}

FlowGraph Routine::flow_graph() {
  if (nodes_.empty()) return {{FlowNode{.address = entry_, .reached_from = entry_, .lost = true}}};
  FlowGraph graph;
  graph.nodes.reserve(nodes_.size());
  for (auto& [place, node] : nodes_) {
    node.index = graph.nodes.size();
    FlowNode& added = graph.nodes.emplace_back(FlowNode{place.address, node.reached_from});
    if (place.is_instruction() && !node.tail_call) added.code = program_.at(place.address);
    if (node.callee != nullptr) added.callee = node.callee_entry;
    added.calls = node.callee != nullptr && !node.tail_call;
    added.loops_open = static_cast<std::uint8_t>(nests_[place.nest].depth);
    added.loop = nests_[place.nest].loop;
    added.ends_turn = place.ends_turn;
    added.returns = node.leaves_routine;
    added.lost = node.lost;
  }
  for (const auto& [from, to] : edges_) graph.nodes[from->index].next.push_back(to->index);
  for (FlowNode& node : graph.nodes) {
    std::ranges::sort(node.next);
    node.next.erase(std::unique(node.next.begin(), node.next.end()), node.next.end());
  }
  graph.entry = nodes_.at({entry_}).index;
  return graph;
}

void Routine::report_mismatches() {
  if (declared_ != nullptr && declared_->variable) return;
  for (const auto& [place, mismatch] : mismatches_) {
    const Code* source = program_.at(mismatch.deeper);
    if (mismatch.deeper == mismatch.shallower && source != nullptr && !source->targets.empty()) {
      findings_.warn(Warning::StackMismatch, source->address,
                     fmt::format("the targets of this call leave dstack depths that differ by {}",
                                 words(mismatch.difference)),
                     "give them all one %effect; if the depth is meant to vary, put '...' in the caller's");
      continue;
    }
    const Code* code = place.ends_turn ? nullptr : program_.at(place.address);
    const Address at = code != nullptr && !code->added_by_linker
                           ? place.address
                           : std::max(mismatch.deeper, mismatch.shallower);
    findings_
        .warn(
            Warning::StackMismatch, at,
            fmt::format("paths meet here with dstack depths that differ by {}", words(mismatch.difference)),
            "push or drop on one of them; if the depth is meant to vary, put '...' in the routine's %effect",
            {mismatch.deeper, mismatch.shallower})
        .note(findings_.location(mismatch.deeper), "the deeper path comes from here")
        .note(findings_.location(mismatch.shallower), "the other from here");
  }
}

/// Notes how deep each stack gets at one instruction, or within the routine that it calls.
void Routine::check_depths(const Place& place, const Node& node, const Code* code) {
  const Opcode info = node.tail_call || place.choice != 0 ? Opcode{} : code->info();
  const bool calls = info.flow == Flow::Call || place.choice != 0;
  const Summary* callee = node.callee;
  if (!code->unknown) check_operands(place, node, code, info.takes + (callee != nullptr ? callee->needs : 0));
  if (kind_ == Entry::Start && info.id == Id::Pop && node.state.astack == 0) {
    findings_.warn(Warning::UnbalancedPush, code->address, "the astack is empty here",
                   "a pop# needs a push# before it");
  }
  if (callee != nullptr && callee->uses_outer_loop && place.nest == 0)
    summary_.uses_outer_loop = callee->uses_outer_loop;

  Depth dstack = node.state.dstack;
  bool steady = true;  // every open loop changes the depth by a known amount
  for (NestId nest = place.nest; nest != 0 && dstack; nest = nests_[nest].outer) {
    steady = steady && nests_[nest].drift;
    *dstack += std::max<std::int64_t>(nests_[nest].drift.value_or(0), 0);
  }
  const std::array<Depth, 4> own = {
      dstack ? Depth(*dstack + info.leaves - info.takes) : std::nullopt, calls ? 1 : 0,
      node.state.astack ? Depth(*node.state.astack + (info.id == Id::Push ? 1 : 0)) : std::nullopt,
      nests_[place.nest].depth};
  const Peaks inner =
      callee != nullptr ? callee->peaks : (calls && code->goes_anywhere() ? Peaks{.exact = {}} : Peaks{});
  for (const StackIndex stack : {Dstack, Cstack, Astack, Lstack}) {
    note_peak(stack, code->address, own[stack] ? Depth(*own[stack] + inner.depth[stack]) : std::nullopt,
              inner.exact[stack] && (steady || stack != Dstack));
  }
}

/// Checks that the dstack holds the words that an instruction, or the routine that it calls, takes.
void Routine::check_operands(const Place& place, const Node& node, const Code* code,
                             std::int64_t words_taken) {
  if (!node.state.dstack || words_taken == 0) return;
  std::int64_t held = *node.state.dstack;
  for (NestId nest = place.nest; nest != 0; nest = nests_[nest].outer)
    held += std::min<std::int64_t>(nests_[nest].drift.value_or(0), 0);
  const std::int64_t missing = words_taken - held;
  needs_on_some_path_ = std::max(needs_on_some_path_, missing);
  if (node.state.certain) summary_.needs = std::max(summary_.needs, missing);

  const bool declared = declared_ != nullptr && !declared_->variable;
  if (underflow_reported_ || missing <= (declared && kind_ != Entry::Start ? declared_->takes : 0)) return;
  const std::string user = node.callee != nullptr ? "routine " + findings_.name(node.callee_entry)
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

void Routine::check_exit(const Place& place, const Node& node) {
  const State state = node.tail_call ? after_call(node.state, *node.callee) : node.state;
  const Code* code = node.tail_call ? nullptr : program_.at(place.address);
  const bool at_return = code != nullptr && !code->added_by_linker;
  if (place.nest != 0 && kind_ != Entry::Start) doubt_depths();  // the caller goes on with this loop open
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
  exits_.try_emplace(state.dstack, at);
  const bool first = !summary_.returns;
  summary_.returns = true;
  summary_.exit_bus = first || summary_.exit_bus == state.exit_bus ? state.exit_bus : ExitBus::MaybeNot;
  summary_.net = first || summary_.net == state.dstack ? state.dstack : std::nullopt;
  // An imbalance has been reported here, so it is not handed on to the callers.
  summary_.astack_net = (first || summary_.astack_net) && !unbalanced ? state.astack : std::nullopt;
}

}  // namespace asmkit::core0::checking
