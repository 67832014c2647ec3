#include <fmt/format.h>

#include <algorithm>

#include "emu/core0/buses.hpp"

// When every core waits, the run can go on only if a device has something more to do, or input may yet
// come. This file tells those cases from the end of the input and from a deadlock, and words the reports.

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
    case Id::Recv: {
      const std::optional<Intake>& intake = r.context().intake;
      return {"for a stream from", intake ? mask_of(intake->bus) : r.selected};
    }
    case Id::Intwait: return {"for an interrupt from", r.in_handler ? 0 : r.enabled};
    case Id::Cv: {
      const Slot slot = r.context().conveyor.at(info.digit);
      return {"for an answer from", slot.state == Slot::State::Awaited ? mask_of(slot.value) : 0};
    }
    default: {
      BusMask receivers = r.context().offer.untaken;
      for (const Delivery& each : r.context().offer.deliveries) receivers |= mask_of(each.bus);
      return {"to send to", receivers, true};
    }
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
  if (system.devices.device(bus) != nullptr) return system.devices.describe(bus);
  const std::optional<CoreIndex> core = system.core_on(bus);
  if (!core) return fmt::format("bus {} (nothing is connected)", bus);
  return fmt::format("core {} (bus {}{})", *core, bus, system.cores[*core].running ? "" : ", idle");
}

/// What the waiting cores, taken together, would react to.
struct Interests {
  /// The buses whose words their instructions wait for.
  BusMask awaited = 0;
  BusMask enabled = 0;
  /// Those of the enabled buses that can interrupt just now.
  BusMask interrupting = 0;
  /// The buses that still owe an answer to an `expect`.
  BusMask expected = 0;
  /// When a device will be ready for a word that a core is sending.
  Cycle ready_at = never;
};

BusMask buses_owing_answers(const Registers& r) {
  BusMask buses = 0;
  for (const Context& context : r.contexts) {
    for (std::size_t age = 0; age < conveyor_slots; ++age) {
      const Slot slot = context.conveyor.at(age);
      if (slot.state == Slot::State::Awaited) buses |= mask_of(slot.value);
    }
  }
  return buses;
}

Interests interests_of(const System& system) {
  Interests all;
  for (const Core& core : system.cores) {
    if (!core.running) continue;
    const Registers& r = core.registers;
    if (const Wait wait = wait_of(core); !wait.sending) all.awaited |= wait.buses;
    all.enabled |= r.enabled;
    if (core.interruptible()) all.interrupting |= r.enabled;
    if (r.expecting) all.expected |= buses_owing_answers(r);
    for (const Delivery& each : r.context().offer.deliveries)
      all.ready_at = std::min(all.ready_at, system.devices.device(each.bus)->ready_at());
  }
  return all;
}

/// A device that no core listens to does not count, so its events cannot keep a deadlock from being found.
Cycle next_useful_event(System& system, const Interests& interests) {
  Cycle next = interests.ready_at;
  for (BusMask rest = interests.awaited | interests.interrupting | interests.expected; rest != 0;)
    next = std::min(next, system.devices.next_word_at(take_lowest(rest)));
  return next;
}

std::optional<BusNumber> input_bus_among(const System& system, BusMask buses) {
  while (buses != 0) {
    const BusNumber bus = take_lowest(buses);
    if (const Device* device = system.devices.device(bus); device != nullptr && device->reads_input())
      return bus;
  }
  return std::nullopt;
}

/// The end of the input is a normal stop, so a program that had more to do would seem to have finished.
void notice_other_waits(const System& system, BusMask buses) {
  for (CoreIndex index = 0; index < system.cores.size(); ++index) {
    if (system.core_on(system.bus_of(index))) buses &= ~mask_of(system.bus_of(index));
  }
  if (buses == 0) return;
  system.devices.notify({Notice::Kind::InputEnded,
                         "the run ends for want of input, but the program also awaits interrupts from " +
                             describe_buses(system, buses)});
}

std::string describe_deadlock(const System& system) {
  std::string text;
  for (CoreIndex index = 0; index < system.cores.size(); ++index) {
    const Core& core = system.cores[index];
    if (!core.running) continue;
    const Address pc = core.registers.pc;
    text += fmt::format("{}core {} waits in '{}' at 0x{:04x} {}", text.empty() ? "" : "; ", index,
                        mnemonic(core.program[pc]), pc, describe_wait(system, core));
  }
  return text;
}

}  // namespace

std::string describe_buses(const System& system, BusMask buses) {
  std::string text;
  for (unsigned bus = 0; bus < bus_count; ++bus) {
    if ((buses & mask_of(bus)) != 0) text += (text.empty() ? "" : ", ") + describe_bus(system, bus);
  }
  return text.empty() ? "no bus at all" : text;
}

void wait_or_stop(System& system, Cycle limit) {
  const Interests interests = interests_of(system);
  system.next_core = 0;  // whatever ends the wait, a new round begins with it
  if (const Cycle next = next_useful_event(system, interests); next != never) {
    system.cycles = std::min(next, limit);
    return;
  }
  const std::optional<BusNumber> input = input_bus_among(system, interests.awaited | interests.interrupting);
  if (input && system.devices.await_input(*input)) return;

  const auto waiting = std::ranges::find_if(system.cores, &Core::running);
  const auto first = static_cast<CoreIndex>(waiting - system.cores.begin());
  if (waiting == system.cores.end()) {
    system.stop = Stop{StopKind::End};
  } else if (input && (interests.awaited & mask_of(*input)) != 0) {
    system.stop = Stop{StopKind::Input, first};
    notice_other_waits(system, (interests.awaited | interests.enabled) & ~mask_of(*input));
  } else {
    system.stop = Stop{StopKind::Deadlock, first, 0, describe_deadlock(system)};
  }
}

}  // namespace asmkit::core0
