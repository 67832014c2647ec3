#pragma once

#include "emu/core0/engine/engine.hpp"
#include "emu/core0/hazard_monitor.hpp"
#include "emu/core0/lock_step.hpp"

namespace asmkit::core0 {

/// Decides when the engines may take over from the stepper, and for how long.
class Accelerator {
 public:
  /// It points into the system, which must not move.
  Accelerator(System& system, const EngineOptions& options)
      : system_(system), options_(options), engines_(system.cores.size()), lock_step_(system) {}

  /// As `Machine::glide`. `hazards` is core 0's monitor, if there is one.
  Glide glide(std::uint64_t most_steps, Cycle cycle_limit, const Lookout& lookout, HazardMonitor* hazards);

  /// Must be told of all that the stepper does.
  void saw(const std::optional<Event>& event);
  /// Must be told of what anything else stores in a core's program.
  void saw_patch(CoreIndex core, Extent patched);

 private:
  Engine& engine(CoreIndex index, const Lookout& lookout, Probes probes);
  /// The first cycle in which an interrupt may be due. Input that is typed meanwhile interrupts a little
  /// later, which is as right as any other moment.
  Cycle next_interrupt();
  Glide glide_alone(Engine::Work most, const Lookout& lookout, HazardMonitor* hazards);
  void tell_passages(const Engine& engine, const Lookout& lookout);

  System& system_;
  EngineOptions options_;
  /// For each core, once it is needed.
  std::vector<std::unique_ptr<Engine>> engines_;
  LockStep lock_step_;
  std::shared_ptr<Stretches> stretches_;
  std::vector<Passage> passages_;
  /// The greatest depths of core 0's stacks that an event has shown.
  ir::PerStack<Word> deepest_{};
};

}  // namespace asmkit::core0
