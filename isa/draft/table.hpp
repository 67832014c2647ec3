#pragma once

#include "isa/core0/table.hpp"
#include "isa/isa.hpp"

/// core0's first draft, of February 2016. Every instruction is one octet: numbers and jump targets are data
/// words, which the program reads in turn through the data counter dc0.
namespace asmkit::draft {

extern const Isa isa;

// clang-format off
enum class Id : std::uint8_t {
  Rread, Inc, Dec, Carry, Borrow, Inv, Flush, Reads, Ret, Ien, Idi, Tcopy, Recv, In, Kill, Calli, Jmpi, Jc, Jnc,
  Jo, Jno, Cv, Read, Get, Index, P0, Dup, Getp, Geta, WriteNext, Setf, Setb, Add, Addc, Sub, Subc, Lsl, Lsr, Csl,
  Csr, Asr, And, Or, Reada, Call, Jmp, Tpush, Seb, Slb, Iset, Send, Loopi, Rwrite, Write, Jeq, Jne, Les, Leq, Lesu,
  Lequ, Out, Mul, Mulu, Div, Divu, Loop, Setp, Rot, Copy, Tread, Twrite,
};
// clang-format on

/// Where control goes after an instruction.
enum class Flow : std::uint8_t { Next, Branch, Jump, Call, Return, Loop };

/// What an instruction needs of the stacks, beyond `Row::takes` and `Row::leaves`.
enum class StackNeed : std::uint8_t {
  Plain,
  /// It needs as many more dstack words as its digit says.
  ReachesDown,
  PushesTstack,
  /// Its digit selects a word of the tstack.
  IndexesTstack,
};

/// One instruction, or a family of `count` such as `read0` to `read3`, whose digit is added to the opcode.
struct Row {
  std::uint8_t opcode;
  std::uint8_t count;
  std::string_view name;
  Id id;
  /// The dstack words that it pops, and then pushes.
  std::uint8_t takes;
  std::uint8_t leaves;
  Flow flow;
  /// It takes "next", the data word under dc0, as a program address.
  bool takes_next;
  std::string_view effect;
  StackNeed stack_need = StackNeed::Plain;
  /// For a shift, a bitwise operation or a comparison: the core0 instruction that computes the same.
  std::optional<core0::Id> same_as{};

  /// False if the next instruction is never reached from this one.
  [[nodiscard]] constexpr bool falls_through() const { return flow != Flow::Jump && flow != Flow::Return; }
};

/// Null for a reserved opcode.
const Row* row_of(std::uint8_t opcode);
std::string_view mnemonic(std::uint8_t opcode);
std::optional<std::uint8_t> find_opcode(std::string_view name);
/// The manual's instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::draft
