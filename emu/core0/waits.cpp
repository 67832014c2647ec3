#include <fmt/format.h>

#include "emu/core0/buses.hpp"

// When every core waits, the run can go on only if input may yet come. This file tells that case from the end
// of the input and from a deadlock, and words the deadlock's report.

namespace asmkit::core0 {
namespace {

struct Wait {
  std::string_view for_what;
  BusMask buses = 0;
  bool sending = false;
};

Wait wait_of(const Core& core) {
  const Registers& r = core.registers;
  const Opcode& info = opcodes[core.program[r.pc]];
  switch (info.id) {
    case Id::Intrecv: return {"for a word from", r.selected};
    case Id::Recv: return {"for a stream from", r.selected};
    case Id::Intwait: return {"for an interrupt from", r.in_handler ? 0 : r.enabled};
    case Id::Cv: {
      const Slot& slot = r.context().conveyor.at(info.digit);
      return {"for an answer from", slot.state == Slot::State::Awaited ? mask_of(slot.value) : 0};
    }
    default: return {"to send to", r.context().offer.untaken, true};
  }
}

std::string describe_wait(const System& system, const Core& core) {
  const Registers& r = core.registers;
  const Opcode& info = opcodes[core.program[r.pc]];
  if (info.id == Id::Cv && r.context().conveyor.at(info.digit).state == Slot::State::Empty) {
    return fmt::format("for slot {} of the {}conveyor, which is empty: nothing was ever put there",
                       info.digit, r.in_handler ? "handlers' " : "");
  }
  const Wait wait = wait_of(core);
  return fmt::format("{} {}", wait.for_what, describe_buses(system, wait.buses));
}

std::string describe_bus(const System& system, unsigned bus) {
  if (bus == console_bus) return "the console (bus 0)";
  if (bus == exit_bus) return "the exit port (bus 1)";
  if (bus == coprocessor_bus) return "the coprocessor (bus 2)";
  if (bus < first_core_bus || bus - first_core_bus >= system.cores.size())
    return fmt::format("bus {} (nothing is connected)", bus);
  return fmt::format("core {} (bus {}{})", bus - first_core_bus, bus,
                     system.cores[bus - first_core_bus].running ? "" : ", idle");
}

}  // namespace

std::string describe_buses(const System& system, BusMask buses) {
  std::string text;
  for (unsigned bus = 0; bus < bus_count; ++bus) {
    if ((buses & mask_of(bus)) != 0) text += (text.empty() ? "" : ", ") + describe_bus(system, bus);
  }
  return text.empty() ? "no bus at all" : text;
}

void wait_or_stop(System& system) {
  std::optional<CoreIndex> first_waiting;
  bool wants_input = false;
  bool console_interrupts = false;
  std::string who_waits;
  for (CoreIndex index = 0; index < system.cores.size(); ++index) {
    const Core& core = system.cores[index];
    if (!core.running) continue;
    const Registers& r = core.registers;
    const Wait wait = wait_of(core);
    const std::uint8_t opcode = core.program[r.pc];
    wants_input = wants_input || (!wait.sending && (wait.buses & mask_of(console_bus)) != 0);
    console_interrupts = console_interrupts || ((r.enabled & mask_of(console_bus)) != 0 && !r.in_handler &&
                                                opcode != opcode_of(Id::Intrecv));
    who_waits += fmt::format("{}core {} waits in '{}' at 0x{:04x} {}", first_waiting ? "; " : "", index,
                             mnemonic(opcode), r.pc, describe_wait(system, core));
    if (!first_waiting) first_waiting = index;
  }
  if ((wants_input || console_interrupts) && system.console->await(system.octets_taken)) return;
  if (!first_waiting) {
    system.stop = Stop{StopKind::End};
  } else {
    system.stop = wants_input ? Stop{StopKind::Input, *first_waiting}
                              : Stop{StopKind::Deadlock, *first_waiting, 0, who_waits};
  }
}

}  // namespace asmkit::core0
