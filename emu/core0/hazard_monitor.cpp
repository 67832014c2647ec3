#include "emu/core0/hazard_monitor.hpp"

#include <utility>

#include "emu/core0/stepper.hpp"
#include "isa/core0/hazards.hpp"

namespace asmkit::core0 {

HazardMonitor::Before HazardMonitor::look(const Shape& shape, const Core& core) {
  const Registers& r = core.registers;
  Before before{core.fetch(shape, r.pc), r.pc, r.dstack.top(), r.lstack.top(), r.lstack.depth, r.dc, {}};
  for (std::size_t i = 0; i < r.dc.size(); ++i) before.under_dc[i] = core.data[r.dc[i]];
  return before;
}

bool HazardMonitor::uses_stale_word(const Before& before, const Opcode& info) const {
  return info.has(Trait::UsesWordAtDc) && cached_[info.digit] != before.under_dc[info.digit];
}

void HazardMonitor::update_cached_words(const Before& before, const Opcode& info, const Core& core) {
  const Id id = info.id;
  const std::size_t counter = info.digit % cached_.size();
  const Address dc = core.registers.dc[counter];
  const bool at_offset_0 =
      (id == Id::Rawrite && before.top == 0) || (id == Id::Rawritei && before.instruction->operand == 0);
  const bool written = info.has(Trait::SetsDc) && id != Id::Writepst;
  if (written || at_offset_0 || dc != before.dc[counter]) cached_[counter] = core.data[dc];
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

void HazardMonitor::check(const Shape& shape, const Before& before, const Core& core,
                          const std::function<void(const Hazard&)>& report) {
  if (!before.instruction) return;
  if (!std::exchange(started_, true)) cached_[0] = before.under_dc[0];
  const Opcode& info = before.instruction->info();
  const Address mask = shape.address_mask.program;

  if (info.hazard) report({*info.hazard, before.pc});
  if (const auto loop = check_zero_loop(before, info, core)) report({Warning::ZeroLoop, *loop});
  if (std::exchange(after_load_, info.has(Trait::ConveyorLoad)) && after_load_)
    report({Warning::LoadAfterLoad, before.pc});
  if (uses_stale_word(before, info)) report({Warning::StaleDc, before.pc});
  update_cached_words(before, info, core);
  if (info.id == Id::Discard && ((before.pc + 1) & mask) == before.loop.end)
    report({Warning::DiscardLast, before.pc});

  if (stored_octets(*shape.isa, info) == 0) return;
  const Address next = core.registers.pc & mask;
  const bool into_next = ((core.patched.start - next) & mask) < size_of(*shape.isa, core.program[next]) ||
                         ((next - core.patched.start) & mask) < core.patched.size;
  if (into_next) report({Warning::PatchNext, before.pc});
}

std::optional<Event> monitored_step(System& system, std::span<HazardMonitor> monitors,
                                    const std::function<void(const Hazard&)>& report) {
  std::vector<HazardMonitor::Before> before;
  for (const Core& core : system.cores)
    before.push_back(core.running ? HazardMonitor::look(system.shape, core) : HazardMonitor::Before{});
  const auto event = step(system);
  if (!event) return event;
  HazardMonitor& monitor = monitors[event->core];
  if (!event->instruction) {
    monitor.interrupt();
    return event;
  }
  monitor.check(system.shape, before[event->core], system.cores[event->core], [&](const Hazard& hazard) {
    report({hazard.kind, hazard.address, event->core, explain_hazard(hazard.kind)});
  });
  return event;
}

}  // namespace asmkit::core0
