#include "emu/run.hpp"

#include <algorithm>
#include <chrono>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// Between two slices the loop looks for Ctrl-C, and for output to flush.
constexpr std::uint64_t steps_per_slice = std::uint64_t{1} << 20;
/// Output is buffered for speed, but appears after this long even while the program only computes.
constexpr std::chrono::milliseconds flush_interval{20};

void run_observed(Machine& machine, std::uint64_t step_limit, Cycle cycle_limit,
                  std::span<Observer* const> observers) {
  const std::optional<Lookout> lookout = lookout_for(observers);
  while (machine.steps() < step_limit && !machine.stop()) {
    const auto event = machine.step_until(cycle_limit);
    if (!event) return;
    for (Observer* observer : observers) observer->saw(*event);
    if (lookout && event->core == 0) machine.glide(step_limit - machine.steps(), cycle_limit, *lookout);
  }
}

}  // namespace

std::optional<Lookout> lookout_for(std::span<Observer* const> observers) {
  if (!std::ranges::all_of(observers, &Observer::takes_passages)) return std::nullopt;
  return Lookout{.on_passages = [observers](const Stretches& stretches, std::span<const Passage> passages) {
    for (Observer* observer : observers) observer->saw_passages(stretches, passages);
  }};
}

Stop run(Machine& machine, Console& console, const RunLimits& limits, std::span<Observer* const> observers) {
  auto flushed = std::chrono::steady_clock::now();
  const auto out_of_cycles = [&] { return machine.cycles() >= limits.cycles; };
  while (!machine.stop() && machine.steps() < limits.steps && !out_of_cycles() &&
         (limits.interrupted == nullptr || !*limits.interrupted)) {
    const std::uint64_t slice_end =
        machine.steps() + std::min(steps_per_slice, limits.steps - machine.steps());
    if (observers.empty()) {
      machine.run_until(slice_end, limits.cycles);
    } else {
      run_observed(machine, slice_end, limits.cycles, observers);
    }
    if (const auto now = std::chrono::steady_clock::now(); now - flushed > flush_interval) {
      console.flush();
      flushed = now;
    }
  }
  console.flush();
  if (machine.stop()) return *machine.stop();
  return {StopKind::Limit, 0, 0, out_of_cycles() ? count_of(limits.cycles, "cycle") : ""};
}

int exit_status(const Stop& stop) {
  if (stop.normal()) return stop.status;
  return stop.kind == StopKind::Limit ? 124 : 125;
}

}  // namespace asmkit
