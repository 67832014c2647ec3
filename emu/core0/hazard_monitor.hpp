#pragma once

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Follows one core, and tells where the published hardware would do something else.
class HazardMonitor {
 public:
  /// What the core was like before an instruction.
  struct Before {
    std::optional<Instruction> instruction;
    Address pc = 0;
    Word top = 0;
    Loop loop;
    std::size_t loops_open = 0;
    std::array<Address, 4> dc{};
    std::array<Word, 4> under_dc{};
  };
  static Before look(const Shape& shape, const Core& core);

  /// For each instruction that completed.
  void check(const Shape& shape, const Before& before, const Core& core,
             const std::function<void(const Hazard&)>& report);
  /// True when the core first comes to a `cv#` of an empty slot. That never completes, so `check` misses it.
  bool begins_endless_wait(const Before& before, const Core& core);
  /// For the start of a handler, which comes between two instructions.
  void interrupt() { after_load_ = false; }

 private:
  bool uses_stale_word(const Before& before, const Opcode& info) const;
  void update_cached_words(const Before& before, const Opcode& info, const Core& core);
  std::optional<Address> check_zero_loop(const Before& before, const Opcode& info, const Core& core);

  bool started_ = false;
  bool after_load_ = false;
  bool stuck_ = false;
  /// The last `inten`.
  Address enabled_at_ = 0;
  /// The hardware's copy of M[dc], which it reads only when the counter is written.
  std::array<std::optional<Word>, 4> cached_{};
  /// The last `loop` of no turns outside any loop: the hardware keeps it as the top loop.
  std::optional<Address> skipped_loop_;
  Address skipped_end_ = 0;
};

/// `step`, with the hazards that it meets reported. `monitors` has one for each core.
std::optional<Event> monitored_step(System& system, Cycle limit, std::span<HazardMonitor> monitors,
                                    const std::function<void(const Hazard&)>& report);

}  // namespace asmkit::core0
