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

/// Brings the state up to date, and goes on. `start` is the code of the trace with the key `own`.
void emit_exit(Emitter& emitter, const ir::Context& context, const Links& links, const ir::Exit& exit,
               const Places& places, ir::Key own, const asmjit::Label& start);

}  // namespace asmkit::core0::x64
