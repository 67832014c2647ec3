#include "emu/core0/hazard_monitor.hpp"

#include <utility>

#include "emu/core0/stepper.hpp"
#include "isa/core0/hazards.hpp"

// The emulator follows core0's manual, and the published hardware does not always. To tell when they would
// differ, this file keeps track of a little state that only the hardware has, such as its copies of memory
// words.

namespace asmkit::core0 {

HazardMonitor::Before HazardMonitor::look(const Shape& shape, const Core& core) {
  const Registers& r = core.registers;
  Before before{core.fetch(shape, r.pc), r.pc, r.dstack.top(), r.lstack.top(), r.lstack.depth, r.dc, {}};
  for (std::size_t i = 0; i < r.dc.size(); ++i) before.under_dc[i] = core.data[r.dc[i]];
  return before;
}

bool HazardMonitor::uses_stale_word(const Before& before, const Opcode& info) const {
  if (!info.has(Trait::UsesWordAtDc)) return false;
  return copies_[info.digit].is_missing != 0 || copies_[info.digit].word != before.under_dc[info.digit];
}

void HazardMonitor::update_cached_words(const Before& before, const Opcode& info, const Core& core) {
  const Id id = info.id;
  const std::size_t counter = info.digit % copies_.size();
  const Address dc = core.registers.dc[counter];
  const bool at_offset_0 =
      (id == Id::Rawrite && before.top == 0) || (id == Id::Rawritei && before.instruction->operand == 0);
  const bool written = info.has(Trait::SetsDc) && id != Id::Writepst;
  if (written || at_offset_0 || dc != before.dc[counter]) copies_[counter] = {core.data[dc], 0};
}

std::optional<Address> HazardMonitor::check_zero_loop(const Before& before, const Opcode& info,
                                                      const Core& core) {
  if (info.id == Id::Loop && before.top == 0) {
    if (before.loops_open > 0) return before.pc;
    skipped_loop_ = before.pc;
    skipped_end_ = core.registers.pc;
    return std::nullopt;
  }
  return core.registers.pc == skipped_end_ && before.pc != skipped_end_ ? skipped_loop_ : std::nullopt;
}

void HazardMonitor::report_once(Hazard hazard, const Report& report) {
  const Word cause = hazard.cause.value_or(0);
  if (std::exchange(last_cause(hazard.kind, hazard.address), cause) == cause) return;
  hazard.core = core_;
  hazard.advice = explain_hazard(hazard.kind);
  report(hazard);
}

void HazardMonitor::check(const Shape& shape, const Before& before, const Core& core,
                          const Report& report_new) {
  const auto report = [&](const Hazard& hazard) { report_once(hazard, report_new); };
  if (!before.instruction) return;
  if (!std::exchange(started_, true)) copies_[0] = {before.under_dc[0], 0};
  const Opcode& info = before.instruction->info();
  const Address mask = shape.address_mask.program;

  if (info.hazard) report({*info.hazard, before.pc});
  if (const auto loop = check_zero_loop(before, info, core)) report({Warning::ZeroLoop, *loop});
  if (after_load_ != 0 && info.has(Trait::ConveyorLoad)) report({Warning::LoadAfterLoad, before.pc});
  after_load_ = info.has(Trait::ConveyorLoad) ? 1 : 0;
  if (uses_stale_word(before, info)) report({Warning::StaleDc, before.pc});
  update_cached_words(before, info, core);
  if (info.id == Id::Inten) enabled_at_ = before.pc;
  const bool interruptible = core.registers.enabled != 0 && !core.registers.in_handler;
  if (const auto hazard = interruptible ? hazard_if_interrupted(info) : std::nullopt)
    report({.kind = *hazard, .address = before.pc, .once = true, .cause = enabled_at_});
  if (info.id == Id::Discard && ((before.pc + 1) & mask) == before.loop.end)
    report({Warning::DiscardLast, before.pc});

  if (stored_octets(*shape.isa, info) == 0) return;
  const Address next = core.registers.pc & mask;
  const bool into_next = ((core.patched.start - next) & mask) < size_of(*shape.isa, core.program[next]) ||
                         ((next - core.patched.start) & mask) < core.patched.size;
  if (into_next) report({Warning::PatchNext, before.pc});
}

void HazardMonitor::check_wait(const Before& before, const Core& core, const Report& report) {
  const bool stuck =
      before.instruction && before.instruction->info().id == Id::Cv &&
      core.registers.context().conveyor.at(before.instruction->info().digit).state == Slot::State::Empty;
  if (stuck) report_once({.kind = Warning::EmptySlot, .address = before.pc, .once = true}, report);
}

std::optional<Event> monitored_step(System& system, Cycle limit, std::span<HazardMonitor> monitors,
                                    const HazardMonitor::Report& report) {
  std::vector<HazardMonitor::Before> before(system.cores.size());
  for (CoreIndex index = 0; index < system.cores.size(); ++index) {
    const Core& core = system.cores[index];
    if (!core.running) continue;
    before[index] = HazardMonitor::look(system.shape, core);
    monitors[index].check_wait(before[index], core, report);
  }
  const auto event = step(system, limit);
  if (!event) return event;
  HazardMonitor& monitor = monitors[event->core];
  if (!event->instruction) {
    monitor.interrupt();
    return event;
  }
  monitor.check(system.shape, before[event->core], system.cores[event->core], report);
  return event;
}

}  // namespace asmkit::core0
