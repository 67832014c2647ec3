#include "check/core0/routine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "isa/core0/hazards.hpp"

namespace asmkit::core0::checking {
namespace {

Summary unknown_routine() { return {.returns = true, .peaks = {.exact = {}}}; }

}  // namespace

Routine::Routine(Knowledge& knowledge, Address entry, Entry kind)
    : knowledge_(knowledge),
      program_(knowledge.program),
      findings_(knowledge.findings),
      entry_(entry),
      kind_(kind),
      declared_(program_.effect_at(entry)) {
  merge(entry, {entry}, {});
}

std::optional<Address> Routine::follow() {
  while (!pending_.empty()) {
    if (knowledge_.visits_left == 0) {
      nodes_.clear();
      edges_.clear();
      current_ = nullptr;
      mismatches_.clear();
      lose_track();
      break;
    }
    --knowledge_.visits_left;
    const Place place = *pending_.begin();
    pending_.erase(pending_.begin());
    current_ = &nodes_[place];
    if (const auto wanted = visit(place, *current_)) {
      pending_.insert(place);
      return wanted;
    }
  }
  return std::nullopt;
}

void Routine::lose_track() {
  lost_track_ = true;
  if (current_ != nullptr) current_->lost = true;
  doubt_depths();
}

/// Null if it has yet to be followed. In a recursion there is no summary yet, so the `%effect` stands in for
/// one.
const Summary* Routine::summary_of(Address entry) {
  const auto found = knowledge_.summaries.find(entry);
  if (found == knowledge_.summaries.end()) return nullptr;
  if (found->second) return &*found->second;
  Summary& assumed = assumed_[entry] = unknown_routine();
  knowledge_.recursive.insert(entry);
  if (const auto net = knowledge_.recursive_nets.find(entry); net != knowledge_.recursive_nets.end())
    assumed.net = net->second;
  if (const DeclaredEffect* effect = program_.effect_at(entry); effect != nullptr && !effect->variable) {
    assumed.net = effect->leaves - effect->takes;
    assumed.astack_net = 0;
    assumed.needs = effect->takes;
  }
  return &assumed;
}

std::optional<Address> Routine::visit(const Place& place, Node& node) {
  const Address address = place.address;
  if (place.ends_turn) {
    end_turn(place, node);
    return std::nullopt;
  }
  const Code* code = program_.at(address);
  if (code == nullptr) {
    leave_code(place, node);
    return std::nullopt;
  }
  node.tail_call =
      place.choice == 0 && address != entry_ && place.nest == 0 && program_.starts_routine(address);
  std::optional<Address> callee = code->info().flow == Flow::Call ? code->target : std::nullopt;
  if (node.tail_call) callee = address;
  if (place.choice != 0) callee = code->targets[place.choice - 1];
  if (callee) {
    node.callee = summary_of(*callee);
    node.callee_entry = *callee;
    if (node.callee == nullptr) return callee;
  }
  node.leaves_routine = node.tail_call && node.callee->returns;
  if (place.choice != 0) {
    call(*code, place, node, node.state);
  } else if (!node.tail_call) {
    step(*code, place, node);
  }
  return std::nullopt;
}

/// Control has come to an address where no instruction begins.
void Routine::leave_code(const Place& place, Node& node) {
  const Address address = place.address;
  const Address image_end = program_.image.cells(Memory::Program);
  const Address resumed = program_.past_padding(address);
  if (program_.is_stored_into({address, std::max<Address>(resumed - address, 1)})) doubt_depths();
  if (resumed != address) return go(node.reached_from, resumed, place.nest, node.state);
  node.leaves_routine = kind_ == Entry::Start && address == image_end;
  if (node.leaves_routine) return;

  const bool between_sections =
      address < image_end && program_.image.debug.line_at(Memory::Program, address) == nullptr;
  if (between_sections && address == 0 && !program_.codes.empty()) {
    findings_.warn(Warning::MissingReturn, program_.codes[0].address,
                   "execution starts at address 0, in the empty space before this", "put a jump there");
  } else if (between_sections) {
    findings_.warn(Warning::MissingReturn, node.reached_from,
                   "execution runs on from here into the space between two sections",
                   "end it with a return or a jump");
  } else if (address == image_end) {
    report_running_off(node);
  }
  lose_track();
}

void Routine::report_running_off(const Node& node) {
  if (kind_ != Entry::Called || declared_ == nullptr) return;
  findings_.warn(Warning::MissingReturn, node.reached_from,
                 fmt::format("routine {} runs off the end of the program here", findings_.name(entry_)),
                 "end it with a return");
}

ExitBus Routine::exit_bus_after(const Code& code, ExitBus before) const {
  const Id id = code.info().id;
  if ((id == Id::Seb || id == Id::Slb) && code.top && program_.is_exit_bus(*code.top))
    return ExitBus::Selected;
  return id == Id::Seb || id == Id::SetBuses || id == Id::Usb ? ExitBus::MaybeNot : before;
}

void Routine::step(const Code& code, const Place& place, Node& node) {
  knowledge_.visited[static_cast<std::size_t>(&code - program_.codes.data())] = true;
  const Opcode& info = code.info();
  if (code.unknown && info.flow != Flow::Next && info.flow != Flow::Call) return lose_track();
  // Patched code could be anything, and a store to a computed address could patch any code.
  if (code.unknown || (stored_octets(*program_.image.isa, info) > 0 && !code.target)) doubt_depths();
  // After a `break` or `discard` to the end of the next loop out, a handler's return would end that loop's
  // turn.
  if (code.address == nests_[place.nest].end && !program_.handlers.empty()) doubt_depths();
  State state = node.state;
  state.dstack = code.unknown ? std::nullopt : plus(state.dstack, info.leaves - info.takes);
  if (info.id == Id::Push || info.id == Id::Pop)
    state.astack = plus(state.astack, info.id == Id::Push ? 1 : -1);
  state.exit_bus = exit_bus_after(code, state.exit_bus);
  if (info.id == Id::Intsend && state.exit_bus == ExitBus::Selected) {
    // The run ends here. If an endless jump follows, following it shows that this holds whatever is selected.
    const Code* next = program_.following(code);
    if (next == nullptr || next->info().flow != Flow::Jump || next->target != next->address) return;
  }

  if (!code.targets.empty()) return go_to_targets(code, place, state);
  switch (info.flow) {
    case Flow::Branch:
      if (code.top && code.target && (info.id == Id::Bz || info.id == Id::Bnz))
        return go(code.address, (code.top == 0) == (info.id == Id::Bz) ? *code.target : code.after(),
                  place.nest, state);
      state.certain = false;
      go(code.address, code.after(), place.nest, state);
      [[fallthrough]];
    case Flow::Jump: return code.target ? go(code.address, *code.target, place.nest, state) : lose_track();
    case Flow::Next: return go(code.address, code.after(), place.nest, state);
    case Flow::Call: return call(code, place, node, state);
    case Flow::Return:
      if (code.added_by_linker) report_running_off(node);
      node.leaves_routine = true;
      return;
    case Flow::Loop: return open_loop(code, place, state);
    case Flow::Reset: return;
    default: return leave_turn(code, place, state);
  }
}

Routine::State Routine::after_call(State state, const Summary& callee) {
  return {plus(state.dstack, callee.net), plus(state.astack, callee.astack_net), false,
          callee.exit_bus == ExitBus::AsOnEntry ? state.exit_bus : callee.exit_bus};
}

void Routine::go_to_targets(const Code& code, const Place& place, State state) {
  if (code.targets.size() > knowledge_.visits_left) return lose_track();
  knowledge_.visits_left -= code.targets.size();
  state.certain = false;
  for (std::uint32_t i = 0; i < code.targets.size(); ++i) {
    if (code.info().flow == Flow::Call) {
      merge(code.address, {.address = code.address, .nest = place.nest, .choice = i + 1}, state);
    } else {
      go(code.address, code.targets[i], place.nest, state);
    }
  }
}

void Routine::call(const Code& code, const Place& place, const Node& node, State state) {
  if (node.callee == nullptr)
    return go(code.address, code.after(), place.nest, after_call(state, unknown_routine()));
  const Summary& callee = *node.callee;
  const Nest& nest = nests_[place.nest];
  if (place.nest == 0) note_arrival(node.callee_entry);
  if (node.callee_entry == nest.end) {
    doubt_depths();
    findings_
        .warn(Warning::CallAtLoopEnd, code.address,
              fmt::format(
                  "{} begins at the end of the running loop, so this call ends the turn and never runs it",
                  findings_.name(nest.end)),
              "put an instruction between the loop's end and the routine")
        .note(findings_.location(nest.loop->address), "the loop is here");
  }
  if (callee.uses_outer_loop) return lose_track();
  if (callee.returns) go(code.address, code.after(), place.nest, after_call(state, callee));
}

void Routine::open_loop(const Code& code, const Place& place, const State& state) {
  const Nest outer = nests_[place.nest];
  const bool counted = code.info().id == Id::Loop;
  if (outer.loop == &code) {
    findings_.warn(Warning::StackOverflow, code.address, "this loop is opened again while it is still open",
                   "discard it before branching out of it");
    return lose_track();
  }
  if (code.target == outer.end) {
    findings_
        .warn(Warning::SharedLoopEnd, code.address,
              "this loop ends where the loop around it ends, which then stays open and runs only once",
              "give each loop its own end, with a nop between them")
        .note(findings_.location(outer.loop->address), "the outer loop is here");
    return lose_track();
  }
  if (counted && code.top == 0 && place.nest != 0) {
    const Advice advice = explain_hazard(Warning::ZeroLoop);
    findings_.warn(Warning::ZeroLoop, code.address, std::string(advice.message), advice.hint);
  }
  State inside = state;
  inside.certain = state.certain && (!counted || code.top);
  if (counted && code.top.value_or(0) == 0) go(code.address, *code.target, place.nest, inside);
  if (counted && code.top == 0) return;
  note_peak(Lstack, code.address, outer.depth + 1, true);
  if (outer.depth == stack_limits[Lstack]) return lose_track();
  const auto [entry, fresh] =
      nest_ids_.try_emplace({place.nest, code.address}, static_cast<NestId>(nests_.size()));
  if (fresh) nests_.push_back({place.nest, &code, *code.target, outer.depth + 1, 0});
  go(code.address, code.after(), entry->second, inside);
}

void Routine::leave_turn(const Code& code, const Place& place, const State& state) {
  const Nest& nest = nests_[place.nest];
  if (place.nest == 0) {
    summary_.uses_outer_loop = code.address;
    return lose_track();
  }
  const Flow flow = code.info().flow;
  if (flow == Flow::Continue) return go(code.address, nest.end, place.nest, state);
  nests_[place.nest].left_early = true;
  if (flow == Flow::Discard && code.after() == nest.end) {
    const Advice advice = explain_hazard(Warning::DiscardLast);
    findings_.warn(Warning::DiscardLast, code.address, std::string(advice.message), advice.hint);
  }
  merge(code.address, {flow == Flow::Break ? nest.end : code.after(), nest.outer}, state);
}

bool Routine::can_leave_early(const Nest& nest) const {
  for (const Code* code = program_.following(*nest.loop); code != nullptr && code->address < nest.end;
       code = program_.following(*code)) {
    const Flow flow = code->info().flow;
    if (flow == Flow::Break || flow == Flow::Discard || flow == Flow::Return) return true;
    if ((flow == Flow::Branch || flow == Flow::Jump) &&
        (code->target < nest.loop->after() || code->target > nest.end))
      return true;
  }
  return false;
}

/// A counted loop may well push or pop on purpose, so a turn that changes a depth is no mismatch. The body
/// keeps the depths of the first turn, and what the later turns add is worked out from the count.
void Routine::end_turn(const Place& place, const Node& node) {
  Nest& nest = nests_[place.nest];
  const Code& loop = *nest.loop;
  const Place first{loop.after(), place.nest};
  const Place beyond{nest.end, nest.outer};
  const State began = nodes_[first].state;
  const bool counted = loop.info().id == Id::Loop;
  const Depth per_turn = began.dstack ? plus(node.state.dstack, -*began.dstack) : std::nullopt;
  const bool unpredictable = per_turn != 0 && can_leave_early(nest);

  State again = node.state;
  if (unpredictable) again.dstack.reset();
  if (!unpredictable && counted) again.dstack = began.dstack;
  State out = node.state;
  const bool has_count = counted && loop.top > 0 && loop.top < deepest_tracked;
  if (counted && began.astack && again.astack != began.astack && !can_leave_early(nest)) {
    const Depth pushed = plus(again.astack, -*began.astack);
    out.astack = pushed && has_count ? plus(began.astack, *pushed * *loop.top) : std::nullopt;
    again.astack = began.astack;
    note_peak(Astack, loop.address, out.astack, false);
  }
  merge(node.reached_from, first, again);

  if (per_turn != 0) {
    const bool countable = has_count && !unpredictable && per_turn;
    nest.drift = countable ? plus(0, *per_turn * (*loop.top - 1)) : std::nullopt;
    out.dstack = plus(out.dstack, nest.drift);
    if (!countable) mismatches_.erase(beyond);
    if (!countable && per_turn && !uneven_loop_) uneven_loop_ = {entry_, &loop, *per_turn};
  }
  if (counted) merge(node.reached_from, beyond, out);
}

void Routine::note_arrival(Address address) {
  if (program_.loops_ending_at(address) > 0) loop_ends_reached_.insert(address);
}

void Routine::go(Address from, Address to, NestId nest, const State& state) {
  if (nest == 0) note_arrival(to);
  merge(from, {to, nest, to == nests_[nest].end}, state);
}

/// True if control gets to a routine as the next instruction, or past an `endif` or the like that stands
/// last.
bool Routine::runs_on(Address from, Address to) const {
  if (to <= from || !(program_.starts_routine(to) || program_.is_handler(to))) return false;
  const Code* code = program_.at(from);
  if (code == nullptr) return false;
  if (code->after() == to && falls_through(code->info().flow)) return true;
  return code->info().flow != Flow::Call && code->target == to && findings_.goes_to_unnamed_label(from);
}

/// Brings a path to `place`. What it disagrees on with earlier paths becomes unknown, and is followed again.
void Routine::merge(Address from, const Place& place, const State& state) {
  const auto [entry, fresh] = nodes_.try_emplace(place, Node{state, from});
  Node& node = entry->second;
  State& held = node.state;
  if (current_ != nullptr) edges_.emplace_back(current_, &node);
  if (fresh) pending_.insert(place);
  if (place.nest == 0 && runs_on(from, place.address)) node.run_into_from = from;
  if (held.exit_bus != state.exit_bus && held.exit_bus != ExitBus::MaybeNot) {
    held.exit_bus = ExitBus::MaybeNot;
    pending_.insert(place);
  }
  if (held.dstack && held.dstack != state.dstack) {
    if (state.dstack) {
      const bool deeper = state.dstack > held.dstack;
      mismatches_[place] = {std::abs(*state.dstack - *held.dstack), deeper ? from : node.reached_from,
                            deeper ? node.reached_from : from};
    }
    held.dstack.reset();
    pending_.insert(place);
  }
  if (held.astack && held.astack != state.astack) {
    if (state.astack) {
      findings_.warn(Warning::UnbalancedPush, program_.at(place.address) != nullptr ? place.address : from,
                     "paths meet here with different numbers of counters on the astack",
                     "every path needs a pop# for each of its push#");
    }
    held.astack.reset();
    pending_.insert(place);
  }
}

}  // namespace asmkit::core0::checking
