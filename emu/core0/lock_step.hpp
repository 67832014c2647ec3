#pragma once

#include <functional>

#include "emu/core0/head_start.hpp"

namespace asmkit::core0 {

/// Runs several cores fast, with the results that turns of one instruction each would give.
///
/// Cores meet only on the buses. So each one runs ahead by itself up to its next bus instruction, and the
/// stepper takes that when its round has come. A core that waits sleeps until something stirs it. Rounds in
/// which every core is ahead or asleep only move the clock on. If an interrupt comes for a core that is
/// ahead, or the run must pause, that core is put back.
class LockStep {
 public:
  using EngineOf = std::function<Engine&(CoreIndex)>;

  explicit LockStep(System& system) : system_(system) {}

  /// As `Machine::glide`, but it stays short of both limits. No step leads a core to a breakpoint.
  Glide run(Engine::Work most, const Lookout& lookout, const EngineOf& engine_of);

 private:
  static constexpr std::uint64_t shortest_reach = 32;

  struct Runner {
    /// Null until it is needed.
    Engine* engine = nullptr;
    HeadStart head_start;
    /// Its head start covers the rounds from `began` up to `due`.
    std::uint64_t began = 0;
    std::uint64_t due = 0;
    /// The longest head start that it tries next. It shrinks when one is taken back.
    std::uint64_t reach = shortest_reach;
    /// Unless it is stirred, it waits until this cycle. 0 if it is awake.
    Cycle asleep_until = 0;
  };

  // These return false when the stepper must take over.
  bool play_round();
  bool play_turn(CoreIndex index);
  bool step_in_turn(CoreIndex index);
  bool skip_idle_rounds();

  Engine& engine(CoreIndex index);
  [[nodiscard]] bool has_interrupt(CoreIndex index) const;
  /// Whether the next instruction, if it does not fault, can do nothing that the lookout must see.
  bool is_unremarkable(CoreIndex index);
  bool run_ahead(CoreIndex index);
  /// Leaves the core with no steps in this round or later ones.
  void put_back(CoreIndex index, std::uint64_t round);
  void put_all_back();

  System& system_;
  /// By core.
  std::vector<Runner> runners_;
  /// For each round, a bit for each core whose head start has a step of two cycles in it. All are 0 between
  /// runs.
  std::vector<std::uint32_t> slow_;

  // Of the present run, whose rounds count from 0.
  const Lookout* lookout_ = nullptr;
  const EngineOf* engine_of_ = nullptr;
  std::uint64_t rounds_ = 0;
  std::uint64_t round_ = 0;
  /// The cores before this one have had their turn in that round.
  CoreIndex turn_ = 0;
};

}  // namespace asmkit::core0
