#pragma once

#include "isa/isa.hpp"

/// core0's first draft, of February 2016.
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

/// One instruction, or `count` of them that differ in a digit added to the name and the opcode.
struct Row {
  std::uint8_t opcode;
  std::uint8_t count;
  std::string_view name;
  Id id;
  std::uint8_t takes;
  std::uint8_t leaves;
  /// It takes "next", the data word under dc0, as a program address.
  bool takes_next;
  std::string_view effect;
};

/// Null for a reserved opcode.
const Row* row_of(std::uint8_t opcode);
std::string_view mnemonic(std::uint8_t opcode);
std::optional<std::uint8_t> find_opcode(std::string_view name);
/// The manual's instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::draft
