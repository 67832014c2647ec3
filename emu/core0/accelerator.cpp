#include "emu/core0/accelerator.hpp"

#include <algorithm>
#include <utility>

#include "emu/core0/buses.hpp"
#include "emu/core0/stepper.hpp"

namespace asmkit::core0 {
namespace {

/// While it lives, one call looks like an interrupt, so that the engine leaves its return to the stepper.
class HeldCall {
 public:
  HeldCall(System& system, const std::optional<Lookout::Call>& call) {
    if (!call) return;
    auto& cstack = system.cores[call->core].registers.cstack;
    frame_ = &cstack.top(cstack.depth - call->depth);
    real_ = std::exchange(*frame_, {frame_->word | Frame::interrupt});
  }
  HeldCall(const HeldCall&) = delete;
  HeldCall& operator=(const HeldCall&) = delete;
  ~HeldCall() {
    if (frame_ != nullptr) *frame_ = real_;
  }

 private:
  Frame* frame_ = nullptr;
  Frame real_;
};

}  // namespace

Engine& Accelerator::engine(CoreIndex index, const Lookout& lookout, Probes probes) {
  const Address base = system_.cores[index].image_base.value_or(0);
  for (const Address place : lookout.breakpoints) {
    probes.barriers.push_back(place);
    if (base != 0) probes.barriers.push_back(place - base);
  }
  for (const Lookout::Cell& cell : lookout.cells) {
    if (cell.core == index) probes.watched.push_back(cell.address);
  }
  if (!engines_[index]) engines_[index] = std::make_unique<Engine>(system_, index, options_);
  engines_[index]->set_probes(probes);
  return *engines_[index];
}

Cycle Accelerator::next_interrupt() {
  const Core& core = system_.cores[0];
  if (!core.interruptible()) return never;
  system_.devices.advance_to(system_.cycles);
  if (Buses(system_, 0).highest_with_word(core.registers.enabled)) return system_.cycles;
  Cycle next = never;
  for (BusMask rest = core.registers.enabled; rest != 0;) {
    if (const Device* device = system_.devices.device(take_lowest(rest)))
      next = std::min(next, device->next_event());
  }
  return next;
}

void Accelerator::tell_passages(const Engine& engine, const Lookout& lookout) {
  passages_.resize(engine.log().size());
  std::ranges::transform(engine.log(), passages_.begin(), [](const Engine::LogEntry& entry) {
    return Passage{entry.first, entry.second};
  });
  lookout.on_passages(*stretches_, passages_);
}

Glide Accelerator::glide_alone(Engine::Work most, const Lookout& lookout, HazardMonitor* hazards) {
  const Core& core = system_.cores[0];
  if (core.registers.expecting || !Engine::may_run(opcodes[core.program[core.registers.pc]])) return {};
  Probes probes{.hazards = hazards, .coprocessor = system_.devices.unwatched_coprocessor()};
  if (hazards != nullptr && !hazards->prepare_for_engine(core, probes.barriers)) return {};
  if (lookout.on_passages) {
    if (!stretches_) stretches_ = std::make_shared<Stretches>();
    probes.stretches = stretches_.get();
    probes.deepest = &deepest_;
  }
  most.cycles = std::min(most.cycles, next_interrupt() - system_.cycles);
  if (most.cycles == 0) return {};
  Engine& alone = engine(0, lookout, std::move(probes));
  const Engine::Work done = alone.run(most);
  if (done.steps > 0) {
    system_.steps += done.steps;
    system_.cycles += done.cycles;
    system_.next_core =
        system_.cores.size() > 1 ? 1 : 0;  // core 0 has had its turn, as the stepper would note
    if (!system_.stop) check_for_end(system_, 0);
    if (lookout.on_passages) tell_passages(alone, lookout);
  }
  alone.throw_any_failure();
  return {done.steps, done.steps > 0, done.steps > 0 && alone.has_news() && !system_.stop};
}

Glide Accelerator::glide(std::uint64_t most_steps, Cycle cycle_limit, const Lookout& lookout,
                         HazardMonitor* hazards) {
  if (system_.stop || most_steps == 0 || system_.cycles >= cycle_limit ||
      lookout.cells.size() > Probes::most_watched)
    return {};
  const Engine::Work most{most_steps, cycle_limit - system_.cycles};
  const HeldCall held(system_, lookout.call);
  if (system_.first_core_is_alone()) return glide_alone(most, lookout, hazards);
  if (hazards != nullptr || lookout.on_passages) return {};
  return lock_step_.run(most, lookout, [&](CoreIndex index) -> Engine& {
    return engine(index, lookout, {.in_company = true});
  });
}

void Accelerator::saw(const std::optional<Event>& event) {
  for (CoreIndex index = 0; index < engines_.size(); ++index) {
    Core& core = system_.cores[index];
    if (core.patched.size == 0) continue;
    if (core.patched.size == core.program.size()) engines_[index].reset();
    saw_patch(index, std::exchange(core.patched, {}));
  }
  if (!event || event->core != 0) return;
  const Registers& r = system_.cores[0].registers;
  const ir::PerStack<Word> depths = {r.dstack.depth, r.cstack.depth, r.astack.depth, r.lstack.depth};
  for (std::size_t stack = 0; stack < depths.size(); ++stack)
    deepest_[stack] = std::max(deepest_[stack], depths[stack]);
}

void Accelerator::saw_patch(CoreIndex core, Extent patched) {
  if (engines_[core]) engines_[core]->forget(patched);
}

}  // namespace asmkit::core0
