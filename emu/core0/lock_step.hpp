#pragma once

#include <functional>

#include "emu/core0/engine/engine.hpp"

namespace asmkit::core0 {

/// Runs several cores fast, with the results that turns of one instruction each would give.
///
/// Cores meet only on the buses. While none uses them, each can run many rounds by itself. Only the run can
/// tell how many, so a core that has gone further than another could is put back, and runs again.
class LockStep {
 public:
  explicit LockStep(System& system) : system_(system) {}

  /// Must be told of all that the stepper does.
  void saw(const std::optional<Event>& event);
  /// For anything else that may free a core that waits.
  void unsettle() { steady_rounds_ = 0; }
  /// A round has just ended, and each core has for some time either waited or left the buses alone.
  [[nodiscard]] bool is_steady() const { return steady_rounds_ >= rounds_to_settle && round_ == movers_; }
  /// Runs whole rounds, and returns the steps. None leads a core to a barrier.
  std::uint64_t run(Engine::Work most, const std::function<Engine&(CoreIndex)>& engine_of);

 private:
  /// A send needs three rounds at most: offer, take, see it taken.
  static constexpr unsigned rounds_to_settle = 3;
  static constexpr std::uint64_t fewest_rounds_tried = 64;

  struct Runner {
    CoreIndex index = 0;
    Engine* engine = nullptr;
    Registers before;
    /// Nothing if it has yet to run, or has been put back.
    std::optional<std::uint64_t> rounds;
    /// What it was given for that run.
    std::uint64_t budget = 0;
  };

  [[nodiscard]] bool has_timed_transfer() const;
  void put_back(Runner& runner);
  /// Brings all to the same round, and returns it.
  std::uint64_t run_all(std::uint64_t rounds);
  void count_time(std::uint64_t rounds);

  System& system_;
  /// A bit for each core that has moved in this round, and the same for the steady rounds before it.
  std::uint32_t round_ = 0;
  std::uint32_t movers_ = 0;
  unsigned steady_rounds_ = 0;
  Cycle next_device_event_ = 0;
  std::uint64_t rounds_to_try_ = fewest_rounds_tried;
  std::vector<Runner> runners_;
  std::vector<bool> is_slow_;
};

}  // namespace asmkit::core0
