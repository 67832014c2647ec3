#pragma once

#include "emu/core0/engine/x86/allocator.hpp"

namespace asmkit::core0::x64 {

/// Writes the instructions that use results, wherever those are.
class ValueEmitter {
 public:
  ValueEmitter(Emitter& emitter, const Places& places) : e_(emitter), places_(places) {}

  /// Leaves the processor's flags alone.
  void move(const x86::Gp& to, const ir::Value& value) const;
  /// Uses rax if it must.
  void store(const x86::Mem& to, const ir::Value& value) const;
  /// The value's register, or else `scratch` with the value in it.
  [[nodiscard]] x86::Gp in_register(const ir::Value& value, unsigned octets, const x86::Gpq& scratch) const;
  /// For an instruction's second operand. Uses rcx for a constant that is too large for that.
  [[nodiscard]] asmjit::Operand source(const ir::Value& value, unsigned octets) const;

 private:
  Emitter& e_;
  const Places& places_;
};

/// Brings the state up to date. If the exit's address is not a constant, it is left in rax.
void emit_state(Emitter& emitter, const ir::Context& context, const ir::Exit& exit, const Places& places);
/// Then goes on through the exit's link.
void emit_jump(Emitter& emitter, Links& links, const ir::Exit& exit);

}  // namespace asmkit::core0::x64
