#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace asmkit::core0 {

inline constexpr std::size_t dstack_limit = 127;
inline constexpr std::size_t cstack_limit = 64;
inline constexpr std::size_t astack_limit = 64;
inline constexpr std::size_t lstack_limit = 8;

enum class Operand : std::uint8_t { None, S8, U8, Offset, Step, S16, S32, S64, Word, Abs, Rel, End };

/// A Jump or Call without an operand takes its address from the stack.
enum class Flow : std::uint8_t { Next, Branch, Jump, Call, Return, Loop, Break, Continue, Discard, Reset };

// clang-format off
enum class Id : std::uint8_t {
  Move, Raread, Rereadi, Inc, Dec, Carry, Borrow, Inv, Break, Return, Continue, Inten, Intrecv, Iloop,
  Kill, Intwait, Getbp, Getba, Calli, Jmpi, Bra, Discard, Callri, Cv, ReadNext, Rareadi, Get, LoopIndex,
  Writepre, Writepst, SetCounter, Rawritei, Rewritei, Reread, Add, Sub, Lsl, Lsr, Csl, Csr, Asr, And,
  Rewrite, Rawrite, Write, Writep, Writepo, Writeps, Beq, Bne, Bles, Bleq, Blesu, Blequ, Recv, Send,
  Incept, SetBuses, Sel, Setpa, Expect, Sef, Reset, Ddrop, Sendp, Inceptp, Addi, Addi8, Addi16, Subi,
  Lsli, Csli, Asri, Andi, Ori, Xori, Bc, Bnc, Bo, Bno, Bi, Bni, Index, Imm8, Imm16, Imm32, Imm64, Getp,
  Geta, Or, Xor, Read, Call, Jmp, Intset, Seb, Slb, Usb, Intsend, Loop, Bz, Bnz, Writepi, Writepri,
  Drop, Push, Pop, Ba, Bna, Writepori, Writepsri, Rot, Copy,
  Reserved
};
// clang-format on

/// One instruction, or `count` of them that differ in a digit (#) added to the name and the opcode.
struct Family {
  std::uint8_t opcode;
  std::uint8_t count;
  std::string_view name;
  Id id;
  Operand operand;
  Flow flow;
  /// The words taken and left, top last. "..." stands for # words.
  std::string_view stack;
  std::string_view effect;
};

namespace table {

using enum Operand;
using enum Flow;

/// The one description of the instruction set: parser, decoder, checker and manual all derive from it.
// clang-format off
inline constexpr auto families = std::to_array<Family>({
  {0x00,  4, "move",      Id::Move,       Step,   Next,     "--", "dc += n"},
  {0x04,  4, "raread",    Id::Raread,     None,   Next,     "a -- v", "v = M[dc + a]"},
  {0x08,  4, "rereadi",   Id::Rereadi,    U8,     Next,     "--", "cv <- M[M[dc] + n]"},
  {0x0C,  1, "inc",       Id::Inc,        None,   Next,     "a -- r", "sum(a, 0, 1)"},
  {0x0D,  1, "dec",       Id::Dec,        None,   Next,     "a -- r", "sum(a, ~0, 0)"},
  {0x0E,  1, "carry",     Id::Carry,      None,   Next,     "a -- r", "sum(a, 0, c)"},
  {0x0F,  1, "borrow",    Id::Borrow,     None,   Next,     "a -- r", "sum(a, ~0, c)"},
  {0x10,  1, "inv",       Id::Inv,        None,   Next,     "a -- r", "complement every bit"},
  {0x11,  1, "break",     Id::Break,      None,   Break,    "--", "close the loop and go to its end"},
  {0x12,  1, "return",    Id::Return,     None,   Return,   "--", "go back to the caller; loops and counters are left alone"},
  {0x13,  1, "continue",  Id::Continue,   None,   Continue, "--", "start the loop's next turn"},
  {0x14,  1, "inten",     Id::Inten,      None,   Next,     "--", "let exactly the selected buses interrupt"},
  {0x15,  1, "intrecv",   Id::Intrecv,    None,   Next,     "--", "wait for a selected bus; cv <- its word, then cv <- its number"},
  {0x16,  1, "iloop",     Id::Iloop,      End,    Loop,     "--", "open a loop that never runs out"},
  {0x17,  1, "kill",      Id::Kill,       None,   Next,     "--", "stop the selected cores and the cores they started"},
  {0x18,  1, "intwait",   Id::Intwait,    None,   Next,     "--", "wait for flag i, then clear it"},
  {0x19,  1, "getbp",     Id::Getbp,      None,   Next,     "b -- v", "the permission of the core on bus b"},
  {0x1A,  1, "getba",     Id::Getba,      None,   Next,     "b -- v", "the address of the core on bus b"},
  {0x1B,  1, "calli",     Id::Calli,      Abs,    Call,     "--", "call n"},
  {0x1C,  1, "jmpi",      Id::Jmpi,       Abs,    Jump,     "--", "go to n"},
  {0x1D,  1, "bra",       Id::Bra,        Rel,    Jump,     "--", "go to n"},
  {0x1E,  1, "discard",   Id::Discard,    None,   Discard,  "--", "close the loop and carry on here"},
  {0x1F,  1, "callri",    Id::Callri,     Rel,    Call,     "--", "call n"},
  {0x20, 16, "cv",        Id::Cv,         None,   Next,     "-- v", "copy conveyor slot #, once it has arrived"},
  {0x30,  4, "read",      Id::ReadNext,   Step,   Next,     "-- v", "v = M[dc], then dc += n"},
  {0x34,  4, "rareadi",   Id::Rareadi,    U8,     Next,     "-- v", "v = M[dc + n]"},
  {0x38,  4, "get",       Id::Get,        None,   Next,     "-- v", "v = dc"},
  {0x3C,  4, "i",         Id::LoopIndex,  None,   Next,     "-- v", "the index of the loop # levels out, or 0"},
  {0x40,  4, "writepre",  Id::Writepre,   Offset, Next,     "v --", "dc += n, then M[dc] = v"},
  {0x44,  4, "writepst",  Id::Writepst,   Step,   Next,     "v --", "M[dc] = v, then dc += n"},
  {0x48,  4, "set",       Id::SetCounter, None,   Next,     "a --", "dc = a"},
  {0x4C,  4, "rawritei",  Id::Rawritei,   U8,     Next,     "v --", "M[dc + n] = v"},
  {0x50,  4, "rewritei",  Id::Rewritei,   U8,     Next,     "v --", "M[M[dc] + n] = v"},
  {0x54,  4, "reread",    Id::Reread,     None,   Next,     "a --", "cv <- M[M[dc] + a]"},
  {0x58,  1, "add",       Id::Add,        None,   Next,     "a b -- r", "sum(a, b, 0)"},
  {0x59,  1, "sub",       Id::Sub,        None,   Next,     "a b -- r", "sum(a, ~b, 1), which is a - b"},
  {0x5A,  1, "lsl",       Id::Lsl,        None,   Next,     "a b -- r", "a shifted left by b"},
  {0x5B,  1, "lsr",       Id::Lsr,        None,   Next,     "a b -- r", "a shifted right by b, zeros entering"},
  {0x5C,  1, "csl",       Id::Csl,        None,   Next,     "a b -- r", "a rotated left by b"},
  {0x5D,  1, "csr",       Id::Csr,        None,   Next,     "a b -- r", "a rotated right by b"},
  {0x5E,  1, "asr",       Id::Asr,        None,   Next,     "a b -- r", "a shifted right by b, keeping its sign"},
  {0x5F,  1, "and",       Id::And,        None,   Next,     "a b -- r", "bitwise and"},
  {0x60,  4, "rewrite",   Id::Rewrite,    None,   Next,     "v a --", "M[M[dc] + a] = v"},
  {0x64,  4, "rawrite",   Id::Rawrite,    None,   Next,     "v a --", "M[dc + a] = v"},
  {0x68,  1, "write",     Id::Write,      None,   Next,     "v a --", "M[a] = v"},
  {0x69,  1, "writep",    Id::Writep,     None,   Next,     "v a --", "store a word at P[a]"},
  {0x6A,  1, "writepo",   Id::Writepo,    None,   Next,     "v a --", "store one octet at P[a]"},
  {0x6B,  1, "writeps",   Id::Writeps,    None,   Next,     "v a --", "store two octets at P[a]"},
  {0x6C,  1, "beq",       Id::Beq,        Rel,    Branch,   "a b --", "go to n if a == b"},
  {0x6D,  1, "bne",       Id::Bne,        Rel,    Branch,   "a b --", "go to n if a != b"},
  {0x6E,  1, "bles",      Id::Bles,       Rel,    Branch,   "a b --", "go to n if a < b, signed"},
  {0x6F,  1, "bleq",      Id::Bleq,       Rel,    Branch,   "a b --", "go to n if a <= b, signed"},
  {0x70,  1, "blesu",     Id::Blesu,      Rel,    Branch,   "a b --", "go to n if a < b, unsigned"},
  {0x71,  1, "blequ",     Id::Blequ,      Rel,    Branch,   "a b --", "go to n if a <= b, unsigned"},
  {0x72,  1, "recv",      Id::Recv,       None,   Next,     "k a --", "take up to k streamed words from a selected bus into M[a..]; cv <- the bus"},
  {0x73,  1, "send",      Id::Send,       None,   Next,     "k a --", "stream k words from M[a..] to the selected buses"},
  {0x74,  1, "incept",    Id::Incept,     None,   Next,     "k a --", "start the selected cores on the k words at M[a..]"},
  {0x75,  1, "set",       Id::SetBuses,   None,   Next,     "m s --", "select only bus s * WORD + k for each bit k of m"},
  {0x76,  1, "sel",       Id::Sel,        None,   Next,     "m s --", "select those buses as well"},
  {0x77,  1, "setpa",     Id::Setpa,      None,   Next,     "p a --", "set the permission and address of cores started from now on"},
  {0x78,  1, "expect",    Id::Expect,     None,   Next,     "v b --", "send v to bus b; cv <- its answer, when that comes"},
  {0x79,  1, "sef",       Id::Sef,        None,   Next,     "a f --", "make a the handler of fault f"},
  {0x7A,  1, "reset",     Id::Reset,      None,   Reset,    "p --", "clear all but the memories and go to p"},
  {0x7B,  1, "ddrop",     Id::Ddrop,      None,   Next,     "a b --", "throw two words away"},
  {0x7C,  1, "sendp",     Id::Sendp,      None,   Next,     "k a --", "stream k words from P[a..] to the selected buses"},
  {0x7D,  1, "inceptp",   Id::Inceptp,    None,   Next,     "k a --", "start the selected cores on the k words at P[a..]"},
  {0x80,  1, "addi",      Id::Addi,       Word,   Next,     "a -- r", "sum(a, n, 0)"},
  {0x81,  1, "addi8",     Id::Addi8,      S8,     Next,     "a -- r", "sum(a, n, 0)"},
  {0x82,  1, "addi16",    Id::Addi16,     S16,    Next,     "a -- r", "sum(a, n, 0)"},
  {0x83,  1, "subi",      Id::Subi,       Word,   Next,     "a -- r", "sum(n, ~a, 1), which is n - a"},
  {0x84,  1, "lsli",      Id::Lsli,       S8,     Next,     "a -- r", "a shifted left by n, or right by -n with zeros entering"},
  {0x85,  1, "csli",      Id::Csli,       S8,     Next,     "a -- r", "a rotated left by n"},
  {0x86,  1, "asri",      Id::Asri,       U8,     Next,     "a -- r", "a shifted right by n, keeping its sign"},
  {0x87,  1, "andi",      Id::Andi,       Word,   Next,     "a -- r", "bitwise and with n"},
  {0x88,  1, "ori",       Id::Ori,        Word,   Next,     "a -- r", "bitwise or with n"},
  {0x89,  1, "xori",      Id::Xori,       Word,   Next,     "a -- r", "bitwise exclusive or with n"},
  {0x8A,  1, "bc",        Id::Bc,         Rel,    Branch,   "--", "go to n if c is set"},
  {0x8B,  1, "bnc",       Id::Bnc,        Rel,    Branch,   "--", "go to n if c is clear"},
  {0x8C,  1, "bo",        Id::Bo,         Rel,    Branch,   "--", "go to n if o is set"},
  {0x8D,  1, "bno",       Id::Bno,        Rel,    Branch,   "--", "go to n if o is clear"},
  {0x8E,  1, "bi",        Id::Bi,         Rel,    Branch,   "--", "go to n if i is set; clear i"},
  {0x8F,  1, "bni",       Id::Bni,        Rel,    Branch,   "--", "go to n if i is clear; clear i"},
  {0x90,  4, "index",     Id::Index,      U8,     Next,     "-- v", "v = dc + n, without wrapping"},
  {0x94,  1, "imm8",      Id::Imm8,       S8,     Next,     "-- v", "v = n, sign-extended"},
  {0x95,  1, "imm16",     Id::Imm16,      S16,    Next,     "-- v", "v = n, sign-extended"},
  {0x96,  1, "imm32",     Id::Imm32,      S32,    Next,     "-- v", "v = n, sign-extended"},
  {0x97,  1, "imm64",     Id::Imm64,      S64,    Next,     "-- v", "v = n; core0-64 only"},
  {0x98,  1, "getp",      Id::Getp,       None,   Next,     "-- v", "this core's permission"},
  {0x99,  1, "geta",      Id::Geta,       None,   Next,     "-- v", "this core's address"},
  {0xA0,  1, "or",        Id::Or,         None,   Next,     "a b -- r", "bitwise or"},
  {0xA1,  1, "xor",       Id::Xor,        None,   Next,     "a b -- r", "bitwise exclusive or"},
  {0xA2,  1, "read",      Id::Read,       None,   Next,     "a --", "cv <- M[a]"},
  {0xA3,  1, "call",      Id::Call,       None,   Call,     "a --", "call a"},
  {0xA4,  1, "jmp",       Id::Jmp,        None,   Jump,     "a --", "go to a"},
  {0xA5,  1, "intset",    Id::Intset,     None,   Next,     "p --", "make p the handler of the selected buses"},
  {0xA6,  1, "seb",       Id::Seb,        None,   Next,     "b --", "select bus b alone"},
  {0xA7,  1, "slb",       Id::Slb,        None,   Next,     "b --", "select bus b as well"},
  {0xA8,  1, "usb",       Id::Usb,        None,   Next,     "b --", "deselect bus b"},
  {0xA9,  1, "intsend",   Id::Intsend,    None,   Next,     "v --", "send v to each selected bus, and wait until all have it"},
  {0xAA,  1, "loop",      Id::Loop,       End,    Loop,     "k --", "open a loop of k turns; if k is 0, go to n instead"},
  {0xAB,  1, "bz",        Id::Bz,         Rel,    Branch,   "a --", "go to n if a is 0"},
  {0xAC,  1, "bnz",       Id::Bnz,        Rel,    Branch,   "a --", "go to n unless a is 0"},
  {0xAD,  1, "writepi",   Id::Writepi,    Abs,    Next,     "v --", "store a word at P[n]"},
  {0xAE,  1, "writepri",  Id::Writepri,   Rel,    Next,     "v --", "store a word at P[n]"},
  {0xAF,  1, "drop",      Id::Drop,       None,   Next,     "a --", "throw a word away"},
  {0xB0,  4, "push",      Id::Push,       None,   Next,     "--", "save dc on the astack"},
  {0xB4,  4, "pop",       Id::Pop,        None,   Next,     "--", "take dc from the astack"},
  {0xB8,  1, "ba",        Id::Ba,         Rel,    Branch,   "b --", "go to n if bus b has a word waiting"},
  {0xB9,  1, "bna",       Id::Bna,        Rel,    Branch,   "b --", "go to n unless bus b has a word waiting"},
  {0xBA,  1, "writepori", Id::Writepori,  Rel,    Next,     "v --", "store one octet at P[n]"},
  {0xBB,  1, "writepsri", Id::Writepsri,  Rel,    Next,     "v --", "store two octets at P[n]"},
  {0xC0, 32, "rot",       Id::Rot,        None,   Next,     "v ... -- ... v", "bring up the word that has # words above it"},
  {0xE0, 32, "copy",      Id::Copy,       None,   Next,     "v ... -- v ... v", "copy the word that has # words above it"},
});
// clang-format on

}  // namespace table
}  // namespace asmkit::core0
