#include "emu/core0/edits.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "emu/core0/stepper.hpp"
#include "emu/core0/views.hpp"
#include "emu/fitting.hpp"

namespace asmkit::core0::edits {
namespace {

[[noreturn]] void refuse(const std::string& why) { throw Failure(ErrorCode::Usage, why); }

Core& running_core(System& system, CoreIndex index) {
  if (!system.cores[index].running) refuse(fmt::format("core {} is idle", index));
  return system.cores[index];
}

Word fitted_to(unsigned bits, Word value) {
  return asmkit::fitted_to(bits, static_cast<std::int64_t>(value));
}

bool* flag_named(Registers& r, std::string_view name) {
  if (name == "carry") return &r.carry;
  if (name == "overflow") return &r.overflow;
  return name == "interrupted" ? &r.interrupted : nullptr;
}

void check_holds_program(const Core& core, Address address) {
  if (address >= core.program.size() || !core.holds_program(address))
    refuse(fmt::format("there is no program at 0x{:04x}: it ends at 0x{:04x}", address, core.program_end));
}

/// Lets a machine that is stuck try again, as a change may have freed it.
void retry(System& system) {
  if (!system.stop || (system.stop->normal() && system.stop->kind != StopKind::Input)) return;
  const CoreIndex stuck = system.stop->core;
  system.stop.reset();
  check_for_end(system, stuck);
}

}  // namespace

void write_register(System& system, CoreIndex index, std::string_view name, Word value) {
  if (name == "pc") return jump_to(system, index, value);
  Registers& r = running_core(system, index).registers;
  const Word word = fitted_to(system.shape.word_bits, value);
  if (bool* flag = flag_named(r, name)) {
    if (value > 1) refuse(fmt::format("{} is a flag: it can be 0 or 1", quote(name)));
    *flag = value == 1;
  } else if (const auto below = name == "top" ? 0 : dstack_registers.number_in(name)) {
    if (*below >= r.dstack.depth)
      refuse(fmt::format("there is no {}: the dstack holds {}", name, count_of(r.dstack.depth, "word")));
    r.dstack.top(*below) = word;
  } else if (name == "depth") {
    if (value > dstack_limit) refuse(fmt::format("the dstack holds 0 to {} words", dstack_limit));
    while (r.dstack.depth < value) r.dstack.push(0);
    r.dstack.depth = value;
  } else if (name == "selected") {
    r.selected = static_cast<BusMask>(fitted_to(bus_count, value));
  } else if (const auto counter = counter_registers.number_in(name)) {
    r.dc[*counter] = word & system.shape.address_mask.data;
  } else if (const auto level = loop_registers.number_in(name)) {
    if (*level >= r.lstack.depth)
      refuse(fmt::format("there is no {}: the lstack holds {}", name, count_of(r.lstack.depth, "loop")));
    r.lstack.top(*level).index = word;
  } else if (const auto age = conveyor_registers.number_in(name)) {
    r.context().conveyor.set(*age, {word});
  } else {
    refuse(fmt::format("{} cannot be changed", quote(name)));
  }
  retry(system);
}

void write_cell(System& system, CoreIndex index, Memory memory, Address address, Word value) {
  Core& core = system.cores[index];
  if (core.program.empty()) refuse(fmt::format("core {} has never been started", index));
  if (address >= system.shape.fitted[memory])
    refuse(fmt::format("0x{:x} is outside {} memory", address, name_of(memory)));
  if (memory == Memory::Data) {
    core.data[address] = fitted_to(system.shape.word_bits, value);
  } else {
    core.program[address] = static_cast<std::uint8_t>(fitted_to(8, value));
    core.stored[address] = true;
  }
  retry(system);
}

void push_operand(System& system, CoreIndex index, Word value) {
  auto& dstack = running_core(system, index).registers.dstack;
  if (dstack.full()) refuse(fmt::format("the dstack is full: it holds at most {} words", dstack_limit));
  dstack.push(fitted_to(system.shape.word_bits, value));
  retry(system);
}

Word pop_operand(System& system, CoreIndex index) {
  auto& dstack = running_core(system, index).registers.dstack;
  if (dstack.empty()) refuse("the dstack is empty");
  retry(system);
  return dstack.pop();
}

void jump_to(System& system, CoreIndex index, Address address) {
  Core& core = running_core(system, index);
  check_holds_program(core, address);
  core.registers.pc = address;
  core.registers.context().abandon_transfers();
  system.stop.reset();
}

void notice_input(System& system) {
  for (BusNumber bus = 0; bus < bus_count; ++bus) {
    const Device* device = system.devices.device(bus);
    if (device != nullptr && device->reads_input()) system.devices.has_word(bus);
  }
}

void pass_test_marker(System& system) {
  system.next_core = 0;  // it has not used its turn
  Registers& r = system.cores[0].registers;
  r.pc = (r.pc + 1) & system.shape.address_mask.program;
  end_any_turn(system.shape, r);
  retry(system);
}

void begin_call(System& system, CoreIndex index, Address address) {
  Registers& r = running_core(system, index).registers;
  if (r.cstack.full()) refuse(fmt::format("the cstack is full: calls nest at most {} deep", cstack_limit));
  const Address return_to = r.pc & system.shape.address_mask.program;
  jump_to(system, index, address);
  r.cstack.push({return_to});
}

void inject_word(System& system, BusNumber bus, Word word) {
  if (bus >= bus_count) refuse(fmt::format("there is no bus {}: they are 0 to {}", bus, bus_count - 1));
  system.devices.inject(bus, fitted_to(system.shape.word_bits, word));
  retry(system);
}

}  // namespace asmkit::core0::edits
