#pragma once

#include "emu/core0/engine/x86/conventions.hpp"

namespace asmkit::core0::x64 {

/// Where the results are at one point of a trace. One that is in no register is in its spill slot.
struct Places {
  /// For each register of the pool, the result that it holds.
  std::array<std::optional<std::size_t>, pool.size()> results{};

  [[nodiscard]] std::optional<x86::Gpq> register_of(const ir::Value& value) const;
  /// A register, a spill slot or an immediate, of that width.
  [[nodiscard]] asmjit::Operand operand(const ir::Value& value, unsigned octets = 8) const;
};

inline x86::Gp sized(const x86::Gp& whole, unsigned octets) {
  return octets == 8 ? x86::Gp(whole.r64()) : x86::Gp(whole.r32());
}

/// Hands out registers as the operations go by. When there is none left, the result that is next wanted
/// furthest ahead goes to its spill slot.
class Allocator {
 public:
  /// For a trace's own operations.
  Allocator(Emitter& emitter, const ir::Trace& trace);
  /// For those of one of its exits, which is reached with the results in these places.
  Allocator(Emitter& emitter, const ir::Trace& trace, const ir::Exit& exit, const Places& places);

  [[nodiscard]] const Places& places() const { return places_; }
  /// Frees the registers of results that nothing after the operation `index` uses. Until it is given out
  /// again, such a register keeps its word.
  void release(std::size_t index);
  /// A register for the result of that operation: `preferred` if that is free.
  x86::Gpq take(std::size_t index, const std::optional<x86::Gpq>& preferred = {});
  /// Empties the registers that a call changes.
  void spill_for_call();

 private:
  void note_use(const ir::Value& value, std::size_t index);
  void spill(std::size_t slot);
  /// Uses by exits do not count, as most exits are seldom taken.
  [[nodiscard]] std::size_t next_use(std::size_t result, std::size_t from) const;

  Emitter& e_;
  std::span<const ir::Operation> operations_;
  /// The number of the first of them.
  std::size_t first_ = 0;
  std::vector<std::size_t> last_use_;
  Places places_;
};

}  // namespace asmkit::core0::x64
