#include "emu/core0/lock_step.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::core0 {
namespace {

/// Whether an event has changed nothing that a bus could notice, or that could make one be noticed.
bool is_private(const Core& core, const Event& event) {
  const Opcode& info = opcodes[core.program[event.address]];
  const bool may_end_handler = info.flow == Flow::Return && core.registers.enabled != 0;
  return event.instruction && core.running && !info.has(Trait::Control) && !may_end_handler;
}

}  // namespace

void LockStep::saw(const std::optional<Event>& event) {
  const Cycle next_device_event = system_.devices.next_event();
  if (std::exchange(next_device_event_, next_device_event) != next_device_event || !event ||
      !is_private(system_.cores[event->core], *event)) {
    steady_rounds_ = round_ = movers_ = 0;
    return;
  }
  const std::uint32_t core = std::uint32_t{1} << event->core;
  if (round_ >= core) {  // a new round has begun
    steady_rounds_ = round_ == movers_ ? std::min(steady_rounds_ + 1, rounds_to_settle) : 0;
    movers_ = std::exchange(round_, 0);
  }
  round_ |= core;
}

bool LockStep::has_timed_transfer() const {
  return std::ranges::any_of(system_.cores, [](const Core& core) {
    const Context& context = core.registers.context();
    return core.running && (context.intake || !context.offer.deliveries.empty());
  });
}

void LockStep::put_back(Runner& runner) {
  Core& core = system_.cores[runner.index];
  const std::span<const Engine::LogEntry> log = runner.engine->log();
  for (auto entry = log.rbegin(); entry != log.rend(); ++entry) {
    if (entry->first != Probes::slow_step) core.data[entry->first] = entry->second;
  }
  core.registers = runner.before;
  runner.rounds.reset();
}

std::uint64_t LockStep::run_all(std::uint64_t rounds) {
  for (bool agreed = false; !agreed;) {
    agreed = true;
    for (Runner& runner : runners_) {
      if (runner.rounds > rounds) put_back(runner);
      if (runner.rounds || rounds == 0) continue;
      const Core& core = system_.cores[runner.index];
      const std::uint64_t done = runner.engine->run({rounds, never}).steps;
      runner.rounds = done;
      runner.budget = rounds;
      // The end of a program and a breakpoint take effect in the middle of a round, which needs the stepper.
      const Address pc = core.registers.pc;
      const bool has_arrived = done > 0 && (!core.holds_program(pc) || runner.engine->is_barrier(pc));
      const std::uint64_t possible = has_arrived ? done - 1 : done;
      agreed = agreed && possible == rounds;
      rounds = possible;
    }
  }
  return rounds;
}

/// A round takes as long as its slowest instruction.
void LockStep::count_time(std::uint64_t rounds) {
  is_slow_.assign(rounds, false);
  Cycle cycles = rounds;
  for (const Runner& runner : runners_) {
    for (const Engine::LogEntry& entry : runner.engine->log()) {
      if (entry.first != Probes::slow_step || is_slow_[runner.budget - entry.second]) continue;
      is_slow_[runner.budget - entry.second] = true;
      ++cycles;
    }
  }
  system_.cycles += cycles;
  system_.devices.advance_to(system_.cycles - (is_slow_.back() ? 2 : 1));
}

std::uint64_t LockStep::run(Engine::Work most, const std::function<Engine&(CoreIndex)>& engine_of) {
  static_assert(std::ranges::all_of(opcodes, [](const Opcode& info) { return info.cycles <= 2; }));
  if (next_device_event_ <= system_.cycles || has_timed_transfer()) return 0;
  const auto movers = static_cast<std::size_t>(std::popcount(movers_));
  const Cycle cycles = std::min(most.cycles, next_device_event_ - system_.cycles);
  // The debugger stops as soon as the clock reaches its limit, even within a round, so all must end before
  // it.
  const std::uint64_t tried = std::min({rounds_to_try_, most.steps / movers, (cycles - 1) / 2});
  if (tried == 0) return 0;

  runners_.resize(movers);
  std::uint32_t rest = movers_;
  for (Runner& runner : runners_) {
    runner.index = take_lowest(rest);
    runner.engine = &engine_of(runner.index);
    runner.before = system_.cores[runner.index].registers;
    runner.rounds.reset();
  }
  const std::uint64_t rounds = run_all(tried);
  if (rounds < tried) unsettle();
  if (rounds < tried || tried == rounds_to_try_)
    rounds_to_try_ = std::clamp(2 * rounds, fewest_rounds_tried, Engine::most_logged_steps);
  if (rounds == 0) return 0;
  system_.steps += rounds * movers;
  count_time(rounds);
  return rounds * movers;
}

}  // namespace asmkit::core0
