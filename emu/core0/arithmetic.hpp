#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <type_traits>

#include "isa/core0/codec.hpp"

/// The operations that set no flag, for words of either width.
namespace asmkit::core0 {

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
