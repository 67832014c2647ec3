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

Allocator::Allocator(Emitter& emitter, const ir::Trace& trace)
    : e_(emitter), operations_(trace.operations), last_use_(operations_.size()) {
  for (std::size_t index = 0; index < operations_.size(); ++index) {
    const ir::Operation& operation = operations_[index];
    note_use(operation.a, index);
    note_use(operation.b, index);
    if (!ir::has_exit(operation.code)) continue;
    const ir::Exit& exit = trace.exits[operation.exit];
    for (const ir::Operation& late : exit.operations) {
      note_use(late.a, index);
      note_use(late.b, index);
    }
    ir::for_each_value(exit, [&](const ir::Value& value) { note_use(value, index); });
  }
}

Allocator::Allocator(Emitter& emitter, const ir::Trace& trace, const ir::Exit& exit, const Places& places)
    : e_(emitter),
      operations_(exit.operations),
      first_(trace.operations.size()),
      last_use_(first_ + operations_.size()),
      places_(places) {
  for (std::size_t index = first_; index < last_use_.size(); ++index) {
    note_use(operations_[index - first_].a, index);
    note_use(operations_[index - first_].b, index);
  }
  ir::for_each_value(exit, [this](const ir::Value& value) { note_use(value, last_use_.size()); });
}

/// A trace's allocator passes over the results that belong to its exits.
void Allocator::note_use(const ir::Value& value, std::size_t index) {
  if (value.is_result && value.number < last_use_.size()) last_use_[value.number] = index;
}

void Allocator::release(std::size_t index) {
  for (std::optional<std::size_t>& result : places_.results) {
    if (result && last_use_[*result] <= index) result.reset();
  }
}

std::size_t Allocator::next_use(std::size_t result, std::size_t from) const {
  const ir::Value value{result, true};
  std::size_t ahead = from - first_;
  while (ahead < operations_.size() && operations_[ahead].a != value && operations_[ahead].b != value)
    ++ahead;
  return ahead;
}

void Allocator::spill(std::size_t slot) {
  if (const auto result = std::exchange(places_.results[slot], std::nullopt))
    e_.mov(spill_slot(*result), pool[slot]);
}

x86::Gpq Allocator::take(std::size_t index, const std::optional<x86::Gpq>& preferred) {
  const bool has_free = std::ranges::count(places_.results, std::optional<std::size_t>()) > 0;
  std::array<std::size_t, pool.size()> worth{};
  for (std::size_t slot = 0; slot < pool.size(); ++slot) {
    if (const auto& result = places_.results[slot]) {
      worth[slot] = has_free ? 0 : next_use(*result, index);
    } else if (pool[slot] == preferred) {
      worth[slot] = 3;
    } else {
      worth[slot] = slot < held.size() ? 1 : 2;  // those are better left for the dstack's top words
    }
  }
  const auto best = static_cast<std::size_t>(std::ranges::max_element(worth) - worth.begin());
  spill(best);
  places_.results[best] = index;
  return pool[best];
}

void Allocator::spill_for_call() {
  for (std::size_t slot = kept_by_calls; slot < pool.size(); ++slot) spill(slot);
}

}  // namespace asmkit::core0::x64
#endif
