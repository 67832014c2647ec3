#pragma once

#include "emu/core0/engine/engine.hpp"

namespace asmkit::core0 {

/// Steps that a core has taken ahead of the others, none of which used a bus. They can be taken back.
class HeadStart {
 public:
  /// The engine has the probe `in_company`. Takes at most so many steps, and returns how many. The last one
  /// never leads to a barrier or out of the program, as the others must be in step by then.
  std::uint64_t take(Core& core, Engine& engine, std::uint64_t most);
  /// Takes back all but the first so many steps.
  void shorten(Core& core, Engine& engine, std::uint64_t steps);

  /// Visits the index of each step that took two cycles.
  template <typename Visit>
  void for_each_slow_step(const Engine& engine, Visit visit) const {
    for (const Engine::LogEntry& entry : engine.log()) {
      if (entry.first == Probes::slow_step) visit(budget_ - entry.second);
    }
  }

 private:
  /// Only what such steps can change is copied here.
  Registers before_;
  std::uint64_t budget_ = 0;
};

}  // namespace asmkit::core0
