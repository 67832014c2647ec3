#pragma once

#include "emu/core0/engine/ir.hpp"
#include "isa/core0/arithmetic.hpp"

namespace asmkit::core0::ir {

/// The instruction behind each calculation, up to `Csr`.
inline constexpr std::array calculating_instructions = {Id::Add, Id::Sub, Id::And, Id::Or,  Id::Xor,
                                                        Id::Lsl, Id::Lsr, Id::Asr, Id::Csl, Id::Csr};

/// `id` is one of those.
constexpr Code code_of(Id id) {
  return static_cast<Code>(std::ranges::find(calculating_instructions, id) -
                           calculating_instructions.begin());
}

template <std::unsigned_integral W>
constexpr W calculate(Code code, W a, W b) {
  switch (code) {
    case Code::Add: return a + b;
    case Code::Sub: return a - b;
    case Code::Multiply: return a * b;
    case Code::Less: return a < b ? 1 : 0;
    default: return compute(calculating_instructions[index_of(code)], a, b);
  }
}

constexpr Word calculate(Code code, Word a, Word b, unsigned octets) {
  return octets == 8 ? calculate(code, a, b)
                     : calculate(code, static_cast<std::uint32_t>(a), static_cast<std::uint32_t>(b));
}

constexpr bool holds(Test test, Word a, Word b, unsigned octets) {
  return test.negated != (octets == 8 ? compare(test.comparison, a, b)
                                      : compare(test.comparison, static_cast<std::uint32_t>(a),
                                                static_cast<std::uint32_t>(b)));
}

}  // namespace asmkit::core0::ir
