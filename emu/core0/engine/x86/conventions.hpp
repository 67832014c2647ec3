#pragma once

#include <asmjit/x86.h>

#include "emu/core0/engine/links.hpp"

/// The native back end, for x86-64 with the System V calling convention. This file says what all compiled
/// traces keep where.
namespace asmkit::core0::x64 {

namespace x86 = asmjit::x86;

inline constexpr x86::Gpq core_registers = x86::rbx;
inline constexpr x86::Gpq data_memory = x86::rbp;
inline constexpr x86::Gpq dstack_depth = x86::r12;
inline constexpr x86::Gpq budget = x86::r13;
/// The dstack's top words, between traces. Their slots in memory are out of date.
inline constexpr std::array held = {x86::r15, x86::r14, x86::r11};
inline constexpr int held_words = held.size();
static_assert(held.size() <= dstack_spares);
/// For results. A call changes all but the first two. rax and rcx hold nothing from one operation to the
/// next, and between traces rax has the key.
inline constexpr std::array pool = {x86::r15, x86::r14, x86::r11, x86::r10, x86::r9,
                                    x86::r8,  x86::rdi, x86::rsi, x86::rdx};
inline constexpr std::size_t kept_by_calls = 2;

/// The stack frame has a slot for each operation's result, in case it must leave its register.
inline constexpr int frame_octets = ir::most_operations * sizeof(Word) + 8;
inline x86::Mem spill_slot(std::size_t result) {
  return x86::qword_ptr(x86::rsp, static_cast<std::int32_t>(result * sizeof(Word)));
}

constexpr bool fits_32_bits(std::int64_t number) { return number == static_cast<std::int32_t>(number); }

/// An assembler that can reach the emulator's state.
class Emitter : public x86::Assembler {
 public:
  Emitter(asmjit::CodeHolder& code, const ir::Context& context) : x86::Assembler(&code), context_(context) {}

  /// A variable of the emulator. It uses `scratch` if that lies far from the core's registers.
  x86::Mem variable(Word address, std::uint32_t octets, const x86::Gpq& scratch = x86::rcx) {
    const auto distance = static_cast<std::int64_t>(address - ir::address_of(context_.registers));
    if (fits_32_bits(2 * distance))
      return x86::ptr(core_registers, static_cast<std::int32_t>(distance), octets);
    mov(scratch, address);
    return x86::ptr(scratch, 0, octets);
  }
  template <typename T>
  x86::Mem variable(const T& object, const x86::Gpq& scratch = x86::rcx) {
    return variable(ir::address_of(&object), sizeof(T), scratch);
  }

  /// The entry on top of a stack. For all but the dstack this sets rcx, and uses rax.
  x86::Mem top_of(ir::Area area) {
    const ir::StackLayout& stack = context_.stacks[index_of(area)];
    x86::Mem top = variable(ir::address_of(stack.bottom), sizeof(Word), x86::rax);
    if (area == ir::Area::Dstack) {
      top.setIndex(dstack_depth, 3);
      return top;
    }
    mov(x86::rcx, variable(*stack.depth));
    if (const std::size_t words = stack.stride / sizeof(Word); words > 1)
      shl(x86::rcx, std::countr_zero(words));
    if (top.baseId() == core_registers.id()) {
      top.setIndex(x86::rcx, 3);
    } else {
      lea(x86::rcx, x86::ptr(x86::rax, x86::rcx, 3));
      top.setBase(x86::rcx);
    }
    return top;
  }
  asmjit::Operand depth_of(std::size_t stack) {
    if (stack == index_of(ir::Area::Dstack)) return dstack_depth;
    return variable(*context_.stacks[stack].depth);
  }
  x86::Mem dstack_word(int below) {
    return top_of(ir::Area::Dstack).cloneAdjusted(-below * static_cast<int>(sizeof(Word)));
  }

 private:
  const ir::Context& context_;
};

/// An exit that is not linked goes to code that returns the key to the engine.
void compile_trace(Emitter& emitter, const ir::Context& context, Links& links, const ir::Trace& trace);

}  // namespace asmkit::core0::x64
