#pragma once

#include "isa/isa.hpp"

/// Chip32, the virtual machine with which the Analogue Pocket loads a core's files.
namespace asmkit::chip32 {

extern const Isa isa;
inline constexpr Address ram_octets = 8192;

// clang-format off
enum class Id : std::uint8_t {
  Nop, Ld, And, Or, Xor, Add, Sub, Cmp, Bit, Load, Store, Asl, Lsr, Rol, Ror, Jump, Call, Return, Rset,
  Crc, Mul, Test, Pmpw, Pmpr, Pmpbw, Xfill, Div, Rfill, Printf, Hex, Dec, Push, Pop, Err, Exit,
  SetCarry, Uivisible, Gettime, Adjfs, Adjfo, Adjlp, Loadf, Getext, Getname, Open, Close, Seek, Read,
  Copy, Core, Host, Queryslot,
};
// clang-format on

/// Where control goes if an instruction's condition holds.
enum class Flow : std::uint8_t { Next, Jump, Call, Return, Exit };
enum class Condition : std::uint8_t { Always, NotZero, Zero, NotCarry, Carry };

/// One instruction with one set of operands.
struct Row {
  /// The first 16 bits, with zeros where the operands go.
  std::uint16_t word;
  std::string_view mnemonic;
  /// As in a source. x, y and r are registers, n is 16 bits, l is 32 bits, k is a shift count and a is a
  /// jump's target. Anything else, such as the condition `nz`, must be written just so.
  std::string_view operands;
  Id id;
  std::string_view effect;
  /// The octets that it loads, stores or prints, if its mnemonic ends in .b, .w or .l.
  std::uint8_t width = 0;
  Flow flow = Flow::Next;
  Condition condition = Condition::Always;

  /// False if the next instruction is never reached from this one.
  [[nodiscard]] constexpr bool falls_through() const {
    return flow == Flow::Next || flow == Flow::Call || condition != Condition::Always;
  }
};

// clang-format off
inline constexpr auto rows = std::to_array<Row>({
  {0x0000, "nop", "", Id::Nop, "nothing"},
  {0x0800, "ld", "x,#n", Id::Ld, "x = n"},
  {0x1800, "ld", "x,#l", Id::Ld, "x = l"},
  {0x2800, "ld", "x,y", Id::Ld, "x = y"},
  {0x0900, "and", "x,#n", Id::And, "x &= n"},
  {0x1900, "and", "x,#l", Id::And, "x &= l"},
  {0x2900, "and", "x,y", Id::And, "x &= y"},
  {0x0A00, "or", "x,#n", Id::Or, "x \\|= n"},
  {0x1A00, "or", "x,#l", Id::Or, "x \\|= l"},
  {0x2A00, "or", "x,y", Id::Or, "x \\|= y"},
  {0x0B00, "xor", "x,#n", Id::Xor, "x ^= n"},
  {0x1B00, "xor", "x,#l", Id::Xor, "x ^= l"},
  {0x2B00, "xor", "x,y", Id::Xor, "x ^= y"},
  {0x0C00, "add", "x,#n", Id::Add, "x += n; C is the carry"},
  {0x1C00, "add", "x,#l", Id::Add, "x += l; C is the carry"},
  {0x2C00, "add", "x,y", Id::Add, "x += y; C is the carry"},
  {0x0D00, "sub", "x,#n", Id::Sub, "x -= n; C is the borrow"},
  {0x1D00, "sub", "x,#l", Id::Sub, "x -= l; C is the borrow"},
  {0x2D00, "sub", "x,y", Id::Sub, "x -= y; C is the borrow"},
  {0x0E00, "cmp", "x,#n", Id::Cmp, "the flags of x - n"},
  {0x1E00, "cmp", "x,#l", Id::Cmp, "the flags of x - l"},
  {0x2E00, "cmp", "x,y", Id::Cmp, "the flags of x - y"},
  {0x0F00, "bit", "x,#n", Id::Bit, "the flag of x & n"},
  {0x1F00, "bit", "x,#l", Id::Bit, "the flag of x & l"},
  {0x2F00, "bit", "x,y", Id::Bit, "the flag of x & y"},
  {0x0200, "ld.b", "x,(n)", Id::Load, "load 1 octet", 1},
  {0x0300, "ld.b", "(n),x", Id::Store, "store 1 octet", 1},
  {0x3200, "ld.b", "x,(y)", Id::Load, "load 1 octet", 1},
  {0x3300, "ld.b", "(y),x", Id::Store, "store 1 octet", 1},
  {0x0400, "ld.w", "x,(n)", Id::Load, "load 2 octets", 2},
  {0x0500, "ld.w", "(n),x", Id::Store, "store 2 octets", 2},
  {0x3400, "ld.w", "x,(y)", Id::Load, "load 2 octets", 2},
  {0x3500, "ld.w", "(y),x", Id::Store, "store 2 octets", 2},
  {0x0600, "ld.l", "x,(n)", Id::Load, "load 4 octets", 4},
  {0x0700, "ld.l", "(n),x", Id::Store, "store 4 octets", 4},
  {0x3600, "ld.l", "x,(y)", Id::Load, "load 4 octets", 4},
  {0x3700, "ld.l", "(y),x", Id::Store, "store 4 octets", 4},
  {0x2000, "asl", "x,y", Id::Asl, "shift left"},
  {0x2400, "asl", "x,#k", Id::Asl, "shift left"},
  {0x2100, "lsr", "x,y", Id::Lsr, "shift right"},
  {0x2500, "lsr", "x,#k", Id::Lsr, "shift right"},
  {0x2200, "rol", "x,y", Id::Rol, "shift left; C enters once"},
  {0x2600, "rol", "x,#k", Id::Rol, "shift left; C enters once"},
  {0x2300, "ror", "x,y", Id::Ror, "shift right; C enters once"},
  {0x2700, "ror", "x,#k", Id::Ror, "shift right; C enters once"},
  {0x6000, "jp", "a", Id::Jump, "go to a", 0, Flow::Jump},
  {0x7000, "jp", "nz,a", Id::Jump, "go to a", 0, Flow::Jump, Condition::NotZero},
  {0x8000, "jp", "z,a", Id::Jump, "go to a", 0, Flow::Jump, Condition::Zero},
  {0x9000, "jp", "nc,a", Id::Jump, "go to a", 0, Flow::Jump, Condition::NotCarry},
  {0xA000, "jp", "c,a", Id::Jump, "go to a", 0, Flow::Jump, Condition::Carry},
  {0xB000, "call", "a", Id::Call, "call a", 0, Flow::Call},
  {0xC000, "call", "nz,a", Id::Call, "call a", 0, Flow::Call, Condition::NotZero},
  {0xD000, "call", "z,a", Id::Call, "call a", 0, Flow::Call, Condition::Zero},
  {0xE000, "call", "nc,a", Id::Call, "call a", 0, Flow::Call, Condition::NotCarry},
  {0xF000, "call", "c,a", Id::Call, "call a", 0, Flow::Call, Condition::Carry},
  {0x4200, "ret", "", Id::Return, "return", 0, Flow::Return},
  {0x4201, "ret", "nz", Id::Return, "return", 0, Flow::Return, Condition::NotZero},
  {0x4202, "ret", "z", Id::Return, "return", 0, Flow::Return, Condition::Zero},
  {0x4203, "ret", "nc", Id::Return, "return", 0, Flow::Return, Condition::NotCarry},
  {0x4204, "ret", "c", Id::Return, "return", 0, Flow::Return, Condition::Carry},
  {0x1000, "rset", "#l", Id::Rset, "set rfill's parameters"},
  {0x1100, "crc", "x,y,r,#n", Id::Crc, "add y octets at x to the CRC-16 in r, with polynomial n"},
  {0x3800, "mul", "x,y", Id::Mul, "x *= y"},
  {0x3900, "test", "x,y", Id::Test, "Z if the string at y begins with that at x; C if it is a shorter start of it"},
  {0x3A00, "pmpw", "x,y", Id::Pmpw, "write y to the bridge at x"},
  {0x3B00, "pmpr", "x,y", Id::Pmpr, "read the bridge at x into y"},
  {0x3C00, "pmpbw", "x,y", Id::Pmpbw, "write an octet to the bridge"},
  {0x3D00, "xfill", "x,y", Id::Xfill, "fill bridge words from x"},
  {0x3E00, "div", "x,y", Id::Div, "x = quotient, y = remainder"},
  {0x3F00, "rfill", "x,y", Id::Rfill, "fill y octets of the bridge from x like fresh SRAM"},
  {0x4000, "printf", "x", Id::Printf, "print the string at x"},
  {0x4100, "hex.b", "x", Id::Hex, "print 2 hex digits", 1},
  {0x4110, "hex.w", "x", Id::Hex, "print 4 hex digits", 2},
  {0x4120, "hex.l", "x", Id::Hex, "print 8 hex digits", 4},
  {0x4130, "dec.b", "x", Id::Dec, "print 8 bits in decimal", 1},
  {0x4140, "dec.w", "x", Id::Dec, "print 16 bits in decimal", 2},
  {0x4150, "dec.l", "x", Id::Dec, "print 32 bits in decimal", 4},
  {0x4300, "push", "x", Id::Push, "push x"},
  {0x4400, "pop", "x", Id::Pop, "pop x"},
  {0x4500, "err", "x,y", Id::Err, "the last fault's code and address"},
  {0x4600, "exit", "0", Id::Exit, "end in success", 0, Flow::Exit},
  {0x4601, "exit", "1", Id::Exit, "end in failure", 0, Flow::Exit},
  {0x4700, "clc", "", Id::SetCarry, "clear C"},
  {0x4701, "sec", "", Id::SetCarry, "set C"},
  {0x4800, "uivisible", "x,y", Id::Uivisible, "hide or show menu item x"},
  {0x4900, "gettime", "x", Id::Gettime, "the Unix time, BCD date or BCD time, for x = 0, 1, 2"},
  {0x5000, "adjfs", "x,y", Id::Adjfs, "set slot x's size"},
  {0x5100, "adjfo", "x,y", Id::Adjfo, "set slot x's file offset"},
  {0x5200, "adjlp", "x,y", Id::Adjlp, "set slot x's load address"},
  {0x5300, "loadf", "x", Id::Loadf, "send slot x's file to the bridge"},
  {0x5400, "getext", "x,y", Id::Getext, "store slot x's extension at y"},
  {0x5500, "getname", "x,y", Id::Getname, "store slot x's file name at y"},
  {0x5600, "open", "x,y", Id::Open, "open slot x; y = its size"},
  {0x5700, "close", "", Id::Close, "close the file"},
  {0x5800, "seek", "x", Id::Seek, "move to position x"},
  {0x5900, "read", "x,y", Id::Read, "read y octets to RAM at x"},
  {0x5A00, "copy", "x,y", Id::Copy, "send y octets to the bridge at x"},
  {0x5B00, "core", "x", Id::Core, "load bitstream x"},
  {0x5C00, "host", "x,y", Id::Host, "give the host command x"},
  {0x5D00, "queryslot", "x", Id::Queryslot, "Z if slot x has a file"},
});
// clang-format on

/// The manual's instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::chip32
