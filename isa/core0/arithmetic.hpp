#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <type_traits>

#include "isa/core0/codec.hpp"

// What core0 calculates, for words of either width. The emulator and the checker share it.

namespace asmkit::core0 {

struct SumWithFlags {
  std::uint64_t word;
  bool carry;
  bool overflow;
};

/// `word_mask` has a bit set for each bit of a word.
constexpr SumWithFlags sum_with_flags(std::uint64_t a, std::uint64_t b, bool carry_in,
                                      std::uint64_t word_mask) {
  a &= word_mask;
  const std::uint64_t word = (a + b + (carry_in ? 1 : 0)) & word_mask;
  const std::uint64_t sign = word_mask ^ (word_mask >> 1);
  // A sum overflows if its sign differs from that of both operands.
  return {word, carry_in ? word <= a : word < a, ((a ^ word) & (b ^ word) & sign) != 0};
}

/// The operations that set no flag: shifts, rotations and bitwise logic.
template <std::unsigned_integral W>
constexpr W compute(Id id, W a, W b) {
  constexpr W bits = sizeof(W) * 8;
  switch (id) {
    case Id::Lsl: return b < bits ? a << b : 0;
    case Id::Lsr: return b < bits ? a >> b : 0;
    case Id::Asr: return static_cast<W>(static_cast<std::make_signed_t<W>>(a) >> std::min<W>(b, bits - 1));
    case Id::Csl: return std::rotl(a, static_cast<int>(b % bits));
    case Id::Csr: return std::rotr(a, static_cast<int>(b % bits));
    case Id::And: return a & b;
    case Id::Or: return a | b;
    default: return a ^ b;
  }
}

constexpr std::uint64_t compute_at_width(Id id, std::uint64_t a, std::uint64_t b, unsigned word_bits) {
  return word_bits == 64 ? compute(id, a, b)
                         : compute(id, static_cast<std::uint32_t>(a), static_cast<std::uint32_t>(b));
}

/// Whether a branch that compares two words is taken.
template <std::unsigned_integral W>
constexpr bool compare(Id id, W a, W b) {
  using Signed = std::make_signed_t<W>;
  switch (id) {
    case Id::Beq: return a == b;
    case Id::Bne: return a != b;
    case Id::Bles: return static_cast<Signed>(a) < static_cast<Signed>(b);
    case Id::Bleq: return static_cast<Signed>(a) <= static_cast<Signed>(b);
    case Id::Blesu: return a < b;
    default: return a <= b;
  }
}

/// An instruction that has an `operation` and takes one word, as that operation with a fixed second word.
struct WithImmediate {
  Id id;
  std::int64_t b;
};

constexpr WithImmediate as_two_operands(Id id, std::int64_t n) {
  if (id == Id::Lsli && n < 0) return {Id::Lsr, -n};
  if (id == Id::Inv || id == Id::Dec) n = -1;
  if (id == Id::Inc) n = 1;
  return {info_of(id).operation.value_or(id), n};
}

}  // namespace asmkit::core0
