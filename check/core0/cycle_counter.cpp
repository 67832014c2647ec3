#include "check/core0/cycle_counter.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::core0::timing {

using checking::Code;

namespace {

constexpr std::uint64_t most_turns_followed = 4096;

CycleRange covering(CycleRange a, CycleRange b) {
  return {std::min(a.best, b.best), std::max(a.worst, b.worst)};
}

Extent covering(const std::optional<Extent>& a, Extent b) {
  if (!a) return b;
  const Address start = std::min(a->start, b.start);
  return {start, std::max(a->end(), b.end()) - start};
}

void join_into(std::optional<Path>& into, Path path) {
  if (into) {
    into->join(path, Joining::Cover);
  } else {
    into = std::move(path);
  }
}

}  // namespace

void Path::join(const Path& other, Joining joining) {
  stack.join(other.stack, joining);
  ready_slots = std::min(ready_slots, other.ready_slots);
  if (!left_open) left_open = other.left_open;
  cycles = covering(cycles, other.cycles);
}

CycleRange Count::cycles() const {
  if (!returned) return ended.value_or(CycleRange{});
  return covering(returned->cycles, ended.value_or(returned->cycles));
}

Count CycleCounter::count(const Arguments& arguments) && {
  count_.slots_given = arguments.ready_slots;
  Level level;
  go(nullptr, routine_.extent.start, level,
     {RangeStack(8 * word_octets(*program_.image.isa), arguments.words), arguments.ready_slots},
     EndsTurn::No);
  follow(level);
  return std::move(count_);
}

void CycleCounter::give_up(Obstacle obstacle, Address at) {
  if (!count_.unknown) count_.unknown = {obstacle, at};
}

void CycleCounter::add_cycles(Address at, CycleRange& total, CycleRange each, CycleRange times) {
  if (times.worst != 0 && each.worst > (UINT64_MAX - total.worst) / times.worst)
    return give_up(Obstacle::TooManyCycles, at);
  total.best += each.best * times.best;
  total.worst += each.worst * times.worst;
}

/// A turn that decided no branch and narrowed no range may still have shifted a word on toward 0.
bool CycleCounter::is_getting_on(Progress& progress, const Path& next_turn) const {
  const bool decided = std::exchange(progress.decided_branches, decided_branches_) != decided_branches_;
  const bool narrowed = progress.last_turn && next_turn.stack.has_narrowed_since(progress.last_turn->stack);
  progress.last_turn = next_turn;
  progress.idle_turns = decided || narrowed ? 0 : progress.idle_turns + 1;
  return progress.idle_turns <= 8 * word_octets(*program_.image.isa);
}

void CycleCounter::follow(Level& level) {
  std::map<const Code*, Progress> loops;
  while (!level.pending.empty() && !count_.unknown) {
    auto next = level.pending.extract(level.pending.begin());
    const Code& code = *next.key().code;
    if (const Code* back_from = next.key().back_from) {
      Progress& progress = loops[&code];
      if ((progress.last_turn && progress.last_turn->goes_on_like(next.mapped())) ||
          !is_getting_on(progress, next.mapped())) {
        const bool has_way_out = count_.returned || count_.ended || level.depth > 0 || !level.pending.empty();
        return give_up(has_way_out ? Obstacle::LoopCount : Obstacle::EndlessLoop, back_from->address);
      }
    }
    step(code, level, std::move(next.mapped()));
  }
}

void CycleCounter::step(const Code& code, Level& level, Path path) {
  const Opcode& info = code.info();
  if (!surroundings_.spend()) return give_up(Obstacle::TooMuchWork, code.address);
  if (code.unknown) return give_up(Obstacle::PatchedCode, code.address);
  add_cycles(code.address, path.cycles, {info.cycles, info.cycles});
  switch (info.flow) {
    case Flow::Next: return operate(code, level, std::move(path));
    case Flow::Branch: return branch(code, level, std::move(path));
    case Flow::Jump:
    case Flow::Call: return transfer(code, level, std::move(path));
    case Flow::Return:
      if (level.depth > 0) path.left_open = code.address;
      return join_into(count_.returned, std::move(path));
    case Flow::Loop:
      if (level.depth == lstack_limit) return give_up(Obstacle::LoopsTooDeep, code.address);
      return info.id == Id::Loop ? run_counted_loop(code, level, std::move(path))
                                 : run_endless_loop(code, level, std::move(path));
    case Flow::Reset: return give_up(Obstacle::Reset, code.address);
    default: return leave_turn(code, level, std::move(path));
  }
}

void CycleCounter::operate(const Code& code, Level& level, Path path) {
  const Opcode& info = code.info();
  if (info.id == Id::Cv) {
    // A word from data memory is there by the next instruction.
    if (info.digit >= path.ready_slots) return give_up(Obstacle::ConveyorWait, code.address);
  } else if (info.has(Trait::Waits) && !count_.wait) {
    count_.wait = code.address;
  }
  if (stored_octets(*program_.image.isa, info) > 0 && !code.target)
    return give_up(Obstacle::ComputedStore, code.address);
  path.ready_slots = std::min(path.ready_slots + info.slots, conveyor_slots);
  if (info.id == Id::LoopIndex && info.digit < level.depth) {
    Level* loop = &level;
    for (unsigned i = 0; i < info.digit; ++i) loop = loop->outer;
    loop->index_was_read = true;
    path.stack.push(loop->index);
  } else {
    path.stack.apply(code);
  }
  go(&code, code.after(), level, std::move(path));
}

void CycleCounter::branch(const Code& code, Level& level, Path path) {
  const std::optional<bool> taken = path.stack.takes_branch(code.info());
  const Address target = code.target.value();
  if (taken) {
    ++decided_branches_;
    path.stack.apply(code);
    return go(&code, *taken ? target : code.after(), level, std::move(path));
  }
  ++open_branches_;
  Path branched = path;
  branched.stack.apply_open_branch(code, true);
  go(&code, target, level, std::move(branched));
  path.stack.apply_open_branch(code, false);
  go(&code, code.after(), level, std::move(path));
}

void CycleCounter::transfer(const Code& code, Level& level, Path path) {
  const bool is_call = code.info().flow == Flow::Call;
  const std::span<const Address> targets = destinations_of(code);
  if (targets.empty())
    return give_up(is_call ? Obstacle::ComputedCall : Obstacle::ComputedJump, code.address);
  path.stack.apply(code);
  for (const Address target : targets) {
    if (count_.unknown) return;
    if (target != targets.front() && !surroundings_.spend())
      return give_up(Obstacle::TooMuchWork, code.address);
    is_call ? call(code, target, level, path) : go(&code, target, level, path);
  }
}

void CycleCounter::call(const Code& code, Address target, Level& level, Path path) {
  const TimedRoutine& callee = *surroundings_.routine_at(target);
  if (target == level.end) return give_up(Obstacle::CallersLoop, code.address);
  if (callee.rank >= routine_.rank) return give_up(Obstacle::Recursion, code.address);
  if (level.depth == 0) note_arrival(target, path);
  if (auto returned = run_callee(code.address, callee, level, std::move(path)))
    go(&code, code.after(), level, std::move(*returned));
}

std::optional<Path> CycleCounter::run_callee(Address site, const TimedRoutine& callee, const Level& level,
                                             Path path) {
  const Count& count = surroundings_.count_call(callee, path, effort_);
  count_.coarse = count_.coarse || count.coarse || !path.stack.known_top(dstack_limit).empty();
  if (count.unknown) give_up(count.unknown->obstacle, count.unknown->address);
  if (!count_.wait) count_.wait = count.wait;
  if (level.depth > 0) {
    if (may_come_to_loop_end(callee, count, level.end)) give_up(Obstacle::CallersLoop, site);
    if (count.returned && count.returned->left_open)
      give_up(Obstacle::LoopLeftOpen, *count.returned->left_open);
  } else if (count.meets_loop_end) {
    if (path.left_open) give_up(Obstacle::LoopLeftOpen, *path.left_open);
    count_.meets_loop_end = true;
    if (count.stray_loop_ends)
      count_.stray_loop_ends = covering(count_.stray_loop_ends, *count.stray_loop_ends);
  }
  if (count.ended) {
    CycleRange total = path.cycles;
    add_cycles(site, total, *count.ended);
    count_.ended = covering(total, count_.ended.value_or(total));
  }
  if (count_.unknown || !count.returned) return std::nullopt;
  const Path& returned = *count.returned;
  path.stack.apply_call(returned.stack);
  path.ready_slots = std::min(path.ready_slots + returned.ready_slots - count.slots_given, conveyor_slots);
  if (returned.left_open) path.left_open = returned.left_open;
  add_cycles(site, path.cycles, returned.cycles);
  return path;
}

bool CycleCounter::may_come_to_loop_end(const TimedRoutine& callee, const Count& count, Address end) const {
  if (!count.meets_loop_end) return false;
  if (count.stray_loop_ends && count.stray_loop_ends->contains(end)) return true;
  const TimedRoutine* owner = surroundings_.owner_of_loop_end(end);
  return owner != nullptr && owner->rank <= callee.rank;
}

void CycleCounter::leave_turn(const Code& code, Level& level, Path path) {
  if (level.depth == 0) return give_up(Obstacle::CallersLoop, code.address);
  const Flow flow = code.info().flow;
  if (flow == Flow::Continue) return join_into(level.turn_ended, std::move(path));
  go(&code, flow == Flow::Break ? level.end : code.after(), *level.outer, std::move(path), EndsTurn::No);
}

std::optional<Path> CycleCounter::run_turn(const Code& loop, Level& level, WordRange index, Path path) {
  if (!surroundings_.spend()) give_up(Obstacle::TooMuchWork, loop.address);
  level.index = index;
  level.index_was_read = false;
  go(&loop, loop.after(), level, std::move(path));
  follow(level);
  return count_.unknown ? std::nullopt : std::exchange(level.turn_ended, std::nullopt);
}

void CycleCounter::run_counted_loop(const Code& code, Level& outer, Path path) {
  const WordRange turns = path.stack.top();
  if (!turns.is_narrow()) return give_up(Obstacle::LoopCount, code.address);
  path.stack.apply(code);
  Level level{&outer, outer.depth + 1, code.target.value()};
  if (turns.low == 0) go(&code, level.end, outer, path);
  const bool each_turn = effort_ == Effort::Thorough && turns.high <= most_turns_followed;
  for (std::uint64_t turn = 0; turn < turns.high; ++turn) {
    const WordRange index{turn, each_turn ? turn : turns.high - 1};
    std::optional<Path> next = run_turn(code, level, index, path);
    if (!next) return;
    if (turn + 1 >= turns.low) go(&code, level.end, outer, *next, EndsTurn::No);
    if (turn + 1 == turns.high) return;

    const CycleRange after_turn = next->cycles;
    if (!each_turn) {
      count_.coarse = count_.coarse || level.index_was_read || !next->goes_on_like(path);
      Path widened = path;
      widened.join(*next, Joining::Forget);
      next = std::move(widened);
    }
    if (next->goes_on_like(path) && !(each_turn && level.index_was_read)) {
      // Every later turn is like this one. Of those only the last is followed, with the fewest turns before
      // it for the best case and the most for the worst.
      const CycleRange per_turn{after_turn.best - path.cycles.best, after_turn.worst - path.cycles.worst};
      add_cycles(code.address, path.cycles, per_turn,
                 {std::max(turns.low, turn + 2) - 1 - turn, turns.high - 1 - turn});
      if (auto last = run_turn(code, level, index, std::move(path)))
        go(&code, level.end, outer, std::move(*last), EndsTurn::No);
      return;
    }
    path = std::move(*next);
    path.cycles = after_turn;
  }
}

void CycleCounter::run_endless_loop(const Code& code, Level& outer, Path path) {
  Level level{&outer, outer.depth + 1, code.target.value()};
  Progress progress;
  const std::size_t open_before = open_branches_;
  for (std::uint64_t turn = 0;; ++turn) {
    std::optional<Path> next = run_turn(code, level, WordRange::exactly(turn), path);
    if (!next) return;
    if ((next->goes_on_like(path) && !level.index_was_read) || !is_getting_on(progress, *next)) {
      const bool has_way_out = open_branches_ != open_before && (count_.returned || !outer.pending.empty());
      return give_up(has_way_out ? Obstacle::LoopCount : Obstacle::EndlessLoop, code.address);
    }
    path = std::move(*next);
  }
}

/// Control has come to `address` with no loop of this routine open.
void CycleCounter::note_arrival(Address address, const Path& path) {
  if (program_.loops_ending_at(address) == 0) return;
  if (path.left_open) give_up(Obstacle::LoopLeftOpen, *path.left_open);
  count_.meets_loop_end = true;
  if (surroundings_.owner_of_loop_end(address) != &routine_)
    count_.stray_loop_ends = covering(count_.stray_loop_ends, {address, 1});
}

void CycleCounter::go(const Code* from, Address to, Level& level, Path path, EndsTurn ends_turn) {
  const Address site = from != nullptr ? from->address : to;
  for (; !count_.unknown; ends_turn = EndsTurn::Yes) {
    if (ends_turn == EndsTurn::Yes && to == level.end) return join_into(level.turn_ended, std::move(path));
    if (level.depth == 0) {
      if (ends_turn == EndsTurn::Yes) note_arrival(to, path);
      const TimedRoutine* other = routine_.extent.contains(to) ? nullptr : surroundings_.routine_at(to);
      if (other != nullptr && other->rank < routine_.rank) {
        if (auto returned = run_callee(site, *other, level, std::move(path)))
          join_into(count_.returned, std::move(*returned));
        return;
      }
    }
    const Code* code = from != nullptr && to == from->after() ? program_.following(*from) : program_.at(to);
    if (code != nullptr) return wait_at(*code, from, level, std::move(path));

    const Address resumed = program_.past_padding(to);
    if (program_.is_stored_into({to, std::max<Address>(resumed - to, 1)}))
      return give_up(Obstacle::PatchedCode, to);
    if (to == program_.image.cells(Memory::Program)) {
      count_.ended = covering(path.cycles, count_.ended.value_or(path.cycles));
      return;
    }
    if (resumed == to) return give_up(Obstacle::NotCode, site);
    if (!surroundings_.spend()) return give_up(Obstacle::TooMuchWork, site);
    const std::uint64_t nop = info_of(Id::Rot).cycles;
    add_cycles(site, path.cycles, {nop, nop}, {resumed - to, resumed - to});
    to = resumed;
  }
}

void CycleCounter::wait_at(const Code& code, const Code* from, Level& level, Path path) {
  Appointment when{order_.position(code), nullptr, order_.position(code), &code};
  // The order does not know where a `break` goes, so only the loop's own instruction is sure to precede it.
  if (from != nullptr && from->info().flow != Flow::Break && when.position <= order_.position(*from)) {
    when.position = std::max(order_.position(*from), order_.last_way_back(code));
    when.back_from = from;
  }
  if (const auto waiting = level.pending.find(when); waiting != level.pending.end()) {
    waiting->second.join(path, Joining::Cover);
  } else {
    level.pending.emplace(when, std::move(path));
  }
}

}  // namespace asmkit::core0::timing
