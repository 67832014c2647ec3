#include "emu/core0/head_start.hpp"

namespace asmkit::core0 {
namespace {

template <typename AnyStack>
void copy_entries(const AnyStack& from, AnyStack& to) {
  to.depth = from.depth;
  for (std::size_t below = 0; below < from.depth; ++below) to.top(below) = from.top(below);
}

void copy_private_state(const Registers& from, Registers& to) {
  to.pc = from.pc;
  to.carry = from.carry;
  to.overflow = from.overflow;
  to.in_handler = from.in_handler;
  to.dc = from.dc;
  to.selected = from.selected;
  to.context().conveyor.words = from.context().conveyor.words;
  to.context().conveyor.newest = from.context().conveyor.newest;
  copy_entries(from.dstack, to.dstack);
  copy_entries(from.cstack, to.cstack);
  copy_entries(from.astack, to.astack);
  copy_entries(from.lstack, to.lstack);
}

}  // namespace

std::uint64_t HeadStart::take(Core& core, Engine& engine, std::uint64_t most) {
  copy_private_state(core.registers, before_);
  budget_ = most;
  const std::uint64_t steps = engine.run({most, never}).steps;
  const Address pc = core.registers.pc;
  if (steps == 0 || (core.holds_program(pc) && !engine.is_barrier(pc))) return steps;
  shorten(core, engine, steps - 1);
  return steps - 1;
}

void HeadStart::shorten(Core& core, Engine& engine, std::uint64_t steps) {
  const std::span<const Engine::LogEntry> log = engine.log();
  for (auto entry = log.rbegin(); entry != log.rend(); ++entry) {
    if (entry->first != Probes::slow_step) core.data[entry->first] = entry->second;
  }
  copy_private_state(before_, core.registers);
  budget_ = steps;
  engine.repeat(steps);
}

}  // namespace asmkit::core0
