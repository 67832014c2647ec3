#include "emu/core0/lock_step.hpp"

#include <algorithm>
#include <utility>

#include "emu/core0/buses.hpp"
#include "emu/core0/stepper.hpp"

namespace asmkit::core0 {
namespace {

static_assert(std::ranges::all_of(opcodes, [](const Opcode& info) { return info.cycles <= 2; }));

std::uint32_t bit_of(CoreIndex index) { return std::uint32_t{1} << index; }

/// When a device will take more of what a waiting core sends.
Cycle end_of_wait(const System& system, const Core& core) {
  Cycle ready_at = never;
  for (const Delivery& each : core.registers.context().offer.deliveries)
    ready_at = std::min(ready_at, system.devices.device(each.bus)->ready_at());
  return ready_at;
}

}  // namespace

Engine& LockStep::engine(CoreIndex index) {
  Engine*& engine = runners_[index].engine;
  if (engine == nullptr) engine = &(*engine_of_)(index);
  return *engine;
}

/// It does not go by the pc, as the core may be ahead.
bool LockStep::has_interrupt(CoreIndex index) const {
  const Registers& r = system_.cores[index].registers;
  return r.enabled != 0 && !r.in_handler && Buses(system_, index).highest_with_word(r.enabled);
}

bool LockStep::run_ahead(CoreIndex index) {
  Core& core = system_.cores[index];
  const Registers& r = core.registers;
  if (!Lowering::is_private(opcodes[core.program[r.pc]]) || r.expecting || has_interrupt(index)) return false;
  Runner& runner = runners_[index];
  const std::uint64_t steps =
      runner.head_start.take(core, engine(index), std::min(runner.reach, rounds_ - round_));
  if (steps == runner.reach) runner.reach = std::min(2 * runner.reach, Engine::most_logged_steps);
  runner.head_start.for_each_slow_step(*runner.engine,
                                       [&](std::uint64_t step) { slow_[round_ + step] |= bit_of(index); });
  runner.began = round_;
  runner.due = round_ + steps;
  system_.steps += steps;
  return steps > 0;
}

void LockStep::put_back(CoreIndex index, std::uint64_t round) {
  Runner& runner = runners_[index];
  if (runner.due <= round) return;
  runner.head_start.for_each_slow_step(
      *runner.engine, [&](std::uint64_t step) { slow_[runner.began + step] &= ~bit_of(index); });
  runner.head_start.shorten(system_.cores[index], *runner.engine, round - runner.began);
  system_.steps -= runner.due - round;
  runner.due = round;
  runner.reach = std::max(shortest_reach, round - runner.began);
}

void LockStep::put_all_back() {
  for (CoreIndex index = 0; index < runners_.size(); ++index)
    put_back(index, index < turn_ ? round_ + 1 : round_);
  slow_[round_] = 0;
  system_.next_core = turn_ % runners_.size();
}

bool LockStep::is_unremarkable(CoreIndex index) {
  const Core& core = system_.cores[index];
  const Registers& r = core.registers;
  const std::optional<Instruction> instruction = core.fetch(system_.shape, r.pc);
  if (!instruction || (core.interruptible() && has_interrupt(index))) return false;
  const Opcode& info = instruction->info();
  const bool may_store = info.has(Trait::WritesData) || info.id == Id::Recv;
  if ((info.flow != Flow::Next && info.flow != Flow::Branch) || may_store) return false;
  const auto is_safe = [&](Address address) {
    return address < core.program_end && !engine(index).is_barrier(address);
  };
  const auto may_lead_to = [&](Address address) {
    return is_safe(address) && (address != r.lstack.top().end || is_safe(r.lstack.top().first));
  };
  return may_lead_to(r.pc + instruction->size) &&
         (info.flow == Flow::Next || may_lead_to(static_cast<Address>(instruction->operand)));
}

bool LockStep::step_in_turn(CoreIndex index) {
  const Core& core = system_.cores[index];
  const Opcode& info = opcodes[core.program[core.registers.pc]];
  // These change programs or other cores, which the engines must hear of.
  if (info.program != ProgramAccess::Untouched || info.id == Id::Incept || info.id == Id::Inceptp ||
      info.id == Id::Kill)
    return false;
  bool moved = false;
  if (lookout_->is_blind) {
    moved = take_turn(system_, index).has_value();
  } else {
    try {
      if (!is_unremarkable(index)) return false;
      moved = take_turn_or_trap(system_, index).has_value();
    } catch (const Trap&) {
      return false;
    }
  }
  runners_[index].asleep_until = moved ? 0 : end_of_wait(system_, core);
  return true;
}

bool LockStep::play_turn(CoreIndex index) {
  Runner& runner = runners_[index];
  const BusMask own_bus = mask_of(system_.bus_of(index));
  const bool is_stirred = (system_.stirred & own_bus) != 0;
  system_.stirred &= ~own_bus;
  if (!system_.cores[index].running) return true;
  if (is_stirred && runner.due > round_ && has_interrupt(index)) put_back(index, round_);
  const Cycle now = system_.devices.now();
  if (runner.due <= round_) {
    if (!is_stirred && now < runner.asleep_until) return true;
    runner.asleep_until = 0;
    if (!run_ahead(index)) return step_in_turn(index);
  }
  system_.cycles = std::max(system_.cycles, now + ((slow_[round_] & bit_of(index)) != 0 ? 2 : 1));
  return true;
}

bool LockStep::play_round() {
  if (turn_ == 0) {
    if (system_.cycles >= system_.devices.next_event()) system_.stirred = ~BusMask{0};
    system_.devices.advance_to(system_.cycles);
  }
  while (turn_ < runners_.size()) {
    if (!play_turn(turn_)) return false;
    ++turn_;
    if (system_.stop) return false;
  }
  slow_[round_++] = 0;
  turn_ = 0;
  return true;
}

bool LockStep::skip_idle_rounds() {
  std::optional<std::uint64_t> first_due;
  Cycle first_waking = system_.devices.next_event();
  for (CoreIndex index = 0; index < runners_.size(); ++index) {
    if (!system_.cores[index].running) continue;
    if ((system_.stirred & mask_of(system_.bus_of(index))) != 0) return true;
    const Runner& runner = runners_[index];
    if (runner.asleep_until == 0) {
      first_due = std::min(first_due.value_or(runner.due), runner.due);
    } else {
      first_waking = std::min(first_waking, runner.asleep_until);
    }
  }
  Cycle cycles = system_.cycles;
  if (!first_due) return cycles >= first_waking;
  std::uint64_t round = round_;
  for (; round < *first_due && cycles < first_waking; ++round)
    cycles += std::exchange(slow_[round], 0) != 0 ? 2 : 1;
  round_ = round;
  system_.cycles = cycles;
  return true;
}

Glide LockStep::run(Engine::Work most, const Lookout& lookout, const EngineOf& engine_of) {
  const auto running = static_cast<std::uint64_t>(std::ranges::count_if(system_.cores, &Core::running));
  if (running == 0) return {};
  rounds_ = std::min({(most.steps - 1) / running, (most.cycles - 1) / 2, Engine::most_logged_steps});
  if (rounds_ == 0) return {};
  lookout_ = &lookout;
  engine_of_ = &engine_of;
  round_ = 0;
  turn_ = system_.next_core;
  slow_.resize(Engine::most_logged_steps + 1);
  runners_.resize(system_.cores.size());
  for (Runner& runner : runners_) {
    runner.engine = nullptr;
    runner.due = runner.asleep_until = 0;
  }

  const std::uint64_t steps_before = system_.steps;
  try {
    while (round_ < rounds_ && play_round() && skip_idle_rounds()) continue;
  } catch (...) {
    put_all_back();  // a device has failed, and the report shows where each core was
    throw;
  }
  put_all_back();
  // If all cores waited throughout, only the stepper can tell whether they always will.
  const std::uint64_t steps = system_.steps - steps_before;
  return {steps, false, steps > 0 && round_ == rounds_};
}

}  // namespace asmkit::core0
