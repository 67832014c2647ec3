#ifdef ASM_HAVE_ASMJIT
#include "emu/core0/engine/x86/allocator.hpp"

#include <utility>

namespace asmkit::core0::x64 {

std::optional<x86::Gpq> Places::register_of(const ir::Value& value) const {
  for (std::size_t slot = 0; value.is_result && slot < pool.size(); ++slot) {
    if (results[slot] == value.number) return pool[slot];
  }
  return std::nullopt;
}

asmjit::Operand Places::operand(const ir::Value& value, unsigned octets) const {
  if (!value.is_result) return asmjit::Imm(sign_extend(value.number, 8 * octets));
  if (const auto whole = register_of(value)) return sized(*whole, octets);
  x86::Mem slot = spill_slot(value.number);
  slot.setSize(octets);
  return slot;
}

Allocator::Allocator(Emitter& emitter, ir::Trace& trace)
    : e_(emitter), trace_(trace), last_use_(trace.operations.size()) {
  for (std::size_t index = 0; index < trace.operations.size(); ++index) {
    const ir::Operation& operation = trace.operations[index];
    const auto use = [&](const ir::Value& value) {
      if (value.is_result) last_use_[value.number] = index;
    };
    use(operation.a);
    use(operation.b);
    if (ir::has_exit(operation.code)) trace.exits[operation.exit].for_each_value(use);
  }
}

void Allocator::release(std::size_t index) {
  for (std::optional<std::size_t>& result : places_.results) {
    if (result && last_use_[*result] <= index) result.reset();
  }
}

std::size_t Allocator::next_use(std::size_t result, std::size_t from) const {
  const ir::Value value{result, true};
  const std::vector<ir::Operation>& operations = trace_.operations;
  for (std::size_t index = from; index < operations.size(); ++index) {
    if (operations[index].a == value || operations[index].b == value) return index;
  }
  return operations.size();
}

void Allocator::spill(std::size_t slot) {
  if (const auto result = std::exchange(places_.results[slot], std::nullopt))
    e_.mov(spill_slot(*result), pool[slot]);
}

x86::Gpq Allocator::take(std::size_t index, std::optional<x86::Gpq> preferred) {
  const auto worth = [&](std::size_t slot) {
    if (const auto& result = places_.results[slot]) return next_use(*result, index);
    return pool[slot] == preferred ? SIZE_MAX : SIZE_MAX - 1;
  };
  std::size_t best = 0;
  for (std::size_t slot = 1; slot < pool.size(); ++slot) {
    if (worth(slot) > worth(best)) best = slot;
  }
  spill(best);
  places_.results[best] = index;
  return pool[best];
}

void Allocator::spill_for_call() {
  for (std::size_t slot = kept_by_calls; slot < pool.size(); ++slot) spill(slot);
}

}  // namespace asmkit::core0::x64
#endif
