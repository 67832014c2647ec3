#pragma once

#include <atomic>
#include <span>

#include "emu/machine.hpp"

namespace asmkit {

/// Is told of each event of a run, just after it has happened.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void saw(const Event& event) = 0;
  /// If so, it may be told of passages in place of their events, but only after an event of core 0.
  [[nodiscard]] virtual bool takes_passages() const { return false; }
  virtual void saw_passages(const Stretches& /*stretches*/, std::span<const Passage> /*passages*/) {}
};

/// For a glide that tells the observers of its passages. Nothing if one of them needs each event.
std::optional<Lookout> lookout_for(std::span<Observer* const> observers);

struct RunLimits {
  std::uint64_t steps = UINT64_MAX;
  /// Set from a signal handler, to end the run as the step limit would.
  const std::atomic<bool>* interrupted = nullptr;
  /// Has no effect on a target with no clock.
  Cycle cycles = never;
};

/// Runs until the machine stops or a limit is reached: at full speed, unless an observer needs each event.
Stop run(Machine& machine, Console& console, const RunLimits& limits,
         std::span<Observer* const> observers = {});

/// 0 for a normal stop, 124 for a limit, 125 for a fault or deadlock, or what the program chose.
int exit_status(const Stop& stop);

}  // namespace asmkit
