#pragma once

#include "emu/core0/engine_operations.hpp"

/// A handler is fast because all that is known when translating is a template argument of it. These functions
/// lead from such values, at run time, to the handler that was compiled for them.
namespace asmkit::core0::threaded {

/// What, beside the instruction and the word size, chooses a handler.
struct HandlerVariant {
  // For an instruction that takes two operands.
  Source left = Source::Stack;
  Source right = Source::Stack;
  /// False if nothing can read the flags of this sum.
  bool keep_flags = true;
  /// For `rot`: its digit.
  unsigned depth = 0;
  /// For `return`: its call is in the same trace.
  bool known_return = false;
};

/// False for the rare instructions, which are always left to the stepper.
constexpr bool is_common(const Opcode& info) {
  return info.id != Id::Reserved && !info.has(Trait::Control) && info.program == ProgramAccess::Untouched;
}

/// A calculation, a comparison or `write`. One that takes a single word has a fixed second operand.
constexpr bool has_two_operands(const Opcode& info) {
  return info.operation.has_value() || info.id == Id::Write;
}

/// Null for a jump to a fixed address, which needs no operation: the trace simply goes on there.
Handler instruction_handler(const Shape& shape, Id id, const HandlerVariant& variant);
Handler push_handler(const Shape& shape, Source source);
/// For `read cv0`.
Handler read_handler(const Shape& shape, Source address);
Handler end_of_turn_handler(const Shape& shape);
Handler end_of_trace_handler(const Shape& shape);

}  // namespace asmkit::core0::threaded
