#pragma once

#include <map>

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

namespace ir {
class Builder;
}

/// Follows one core, and tells where the published hardware would do something else. It does not repeat
/// itself: an instruction's hazard is told again only if it has another cause.
class HazardMonitor {
 public:
  using Report = std::function<void(const Hazard&)>;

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

  explicit HazardMonitor(CoreIndex core) : core_(core) {}

  /// For each instruction that completed.
  void check(const Shape& shape, const Before& before, const Core& core, const Report& report_new);
  /// A `cv#` of an empty slot never completes, so `check` misses it.
  void check_wait(const Before& before, const Core& core, const Report& report);
  /// For the start of a handler, which comes between two instructions.
  void interrupt() { after_load_ = 0; }

  // For the engine, in hazard_probes.cpp. Its translations point into the monitor.

  static bool can_follow(const Opcode& info) { return info.id != Id::Inten; }
  /// Adds the addresses at which the engine must stop. False if it may not run yet.
  bool prepare_for_engine(const Core& core, std::vector<Address>& barriers);
  /// For when the engine has taken a step or more.
  void check_after_engine(const Core& core, const Report& report);
  /// These go before and after the instruction's own operations. The first gives `renews_copy`.
  bool translate_checks(ir::Builder& builder, const Shape& shape, const Core& core,
                        const Instruction& instruction, Address address);
  void translate_updates(ir::Builder& builder, const Core& core, const Opcode& info, bool renews_copy);

 private:
  /// The hardware's copy of M[dc], which it reads only when the counter is written.
  struct Copy {
    Word word = 0;
    Word is_missing = 1;
  };
  static constexpr Word unreported = ~Word{0};

  /// With which that hazard was last reported; 0 if it has none.
  Word& last_cause(Warning kind, Address address) {
    return causes_.try_emplace({kind, address}, unreported).first->second;
  }
  void report_once(Hazard hazard, const Report& report);
  [[nodiscard]] bool uses_stale_word(const Before& before, const Opcode& info) const;
  void update_cached_words(const Before& before, const Opcode& info, const Core& core);
  std::optional<Address> check_zero_loop(const Before& before, const Opcode& info, const Core& core);

  CoreIndex core_;
  bool started_ = false;
  std::map<std::pair<Warning, Address>, Word> causes_;
  // Translated code takes each of these for whole words.
  Word after_load_ = 0;
  /// All bits are set while an interrupt could come.
  Word interruptible_ = 0;
  /// The last `inten`.
  Address enabled_at_ = 0;
  std::array<Copy, 4> copies_{};
  /// The last `loop` of no turns outside any loop: the hardware keeps it as the top loop.
  std::optional<Address> skipped_loop_;
  Address skipped_end_ = 0;
};

/// `step`, with the hazards that it meets reported. `monitors` has one for each core.
std::optional<Event> monitored_step(System& system, Cycle limit, std::span<HazardMonitor> monitors,
                                    const HazardMonitor::Report& report);

}  // namespace asmkit::core0
