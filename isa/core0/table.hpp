#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/warnings.hpp"
#include "isa/isa.hpp"

// The one description of core0's instruction set. The assembler, linker, disassembler, checker, emulator and
// manual all read it, so that they cannot disagree. A tool that needs a new fact about opcodes adds a column.

namespace asmkit::core0 {

inline constexpr std::size_t dstack_limit = 127;
inline constexpr std::size_t cstack_limit = 64;
inline constexpr std::size_t astack_limit = 64;
inline constexpr std::size_t lstack_limit = 8;
inline constexpr std::size_t conveyor_slots = 16;
inline constexpr std::size_t counter_count = 4;

/// The kind of number that follows the opcode. docs/instructions.md describes each.
enum class Operand : std::uint8_t { None, S8, U8, Offset, Step, S16, S32, S64, Word, Abs, Rel, End };

/// The rows of the table, in its order.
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

/// A yes-or-no property of an instruction. "dc" is the data counter that the mnemonic's digit names.
enum class Trait : std::uint16_t {
  PushesOperand = 1U << 0,
  /// Sets both the carry and the overflow flag.
  SetsFlags = 1U << 1,
  ReadsCarry = 1U << 2,
  ReadsOverflow = 1U << 3,
  ReadsDc = 1U << 4,
  SetsDc = 1U << 5,
  ReadsData = 1U << 6,
  WritesData = 1U << 7,
  /// Uses M[dc], of which the hardware keeps a copy.
  UsesWordAtDc = 1U << 8,
  /// Puts a word of data memory on the conveyor.
  ConveyorLoad = 1U << 9,
  /// The top of the dstack is an address in data memory.
  TakesDataAddress = 1U << 10,
  /// The top of the dstack is an address that will be run, now or later.
  TakesCodeAddress = 1U << 11,
  /// Acts on the selected buses.
  UsesSelection = 1U << 12,
  SetsSelection = 1U << 13,
  /// May have to wait for a bus.
  Waits = 1U << 14,
  /// Controls or asks about buses, interrupts, faults, permissions or the core as a whole.
  Control = 1U << 15,
};

constexpr Trait operator|(Trait a, Trait b) { return static_cast<Trait>(index_of(a) | index_of(b)); }

/// What an instruction does with program memory as data.
enum class ProgramAccess : std::uint8_t { Untouched, StoresOctet, StoresTwoOctets, StoresWord, ReadsStream };

/// The columns that most rows leave empty.
struct Properties {
  Trait traits{};
  /// The calculation or comparison of two words that it makes, named by the instruction that takes both from
  /// the dstack: `Add` for `add`, `addi` and `inc`, and `Beq` for `beq` and `bz`. `subi` has only itself.
  std::optional<Id> operation{};
  /// The branch that is taken just when this one is not.
  std::optional<Id> opposite{};
  ProgramAccess program = ProgramAccess::Untouched;
  /// How it could turn an address on the dstack into another.
  Sum sum = Sum::None;
  /// How many slots it adds to the conveyor.
  std::uint8_t slots = 0;
  /// The clock cycles that it takes, if it does not have to wait.
  std::uint8_t cycles = 1;
  /// How the published hardware gets every use of it wrong.
  std::optional<Warning> hazard{};

  /// Given several traits joined by `|`, true if it has any of them.
  [[nodiscard]] constexpr bool has(Trait trait) const { return (index_of(traits) & index_of(trait)) != 0; }
};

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
  Properties properties{};
};

namespace table {

using enum Operand;
using enum Flow;
using enum Trait;
using enum ProgramAccess;

// clang-format off
inline constexpr auto families = std::to_array<Family>({
  {0x00,  4, "move",      Id::Move,       Step,   Next,     "--", "dc += n",
             {.traits = ReadsDc | SetsDc}},
  {0x04,  4, "raread",    Id::Raread,     None,   Next,     "a -- v", "v = M[dc + a]",
             {.traits = ReadsDc | ReadsData, .cycles = 2}},
  {0x08,  4, "rereadi",   Id::Rereadi,    U8,     Next,     "--", "cv <- M[M[dc] + n]",
             {.traits = ReadsDc | ReadsData | UsesWordAtDc | ConveyorLoad, .slots = 1, .hazard = Warning::Rereadi}},
  {0x0C,  1, "inc",       Id::Inc,        None,   Next,     "a -- r", "sum(a, 0, 1)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::Increment}},
  {0x0D,  1, "dec",       Id::Dec,        None,   Next,     "a -- r", "sum(a, ~0, 0)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::Decrement}},
  {0x0E,  1, "carry",     Id::Carry,      None,   Next,     "a -- r", "sum(a, 0, c)",
             {.traits = SetsFlags | ReadsCarry}},
  {0x0F,  1, "borrow",    Id::Borrow,     None,   Next,     "a -- r", "sum(a, ~0, c)",
             {.traits = SetsFlags | ReadsCarry}},
  {0x10,  1, "inv",       Id::Inv,        None,   Next,     "a -- r", "complement every bit",
             {.operation = Id::Xor}},
  {0x11,  1, "break",     Id::Break,      None,   Break,    "--", "close the loop and go to its end"},
  {0x12,  1, "return",    Id::Return,     None,   Return,   "--", "go back to the caller; loops and counters are left alone"},
  {0x13,  1, "continue",  Id::Continue,   None,   Continue, "--", "start the loop's next turn"},
  {0x14,  1, "inten",     Id::Inten,      None,   Next,     "--", "let exactly the selected buses interrupt",
             {.traits = UsesSelection | Control}},
  {0x15,  1, "intrecv",   Id::Intrecv,    None,   Next,     "--", "wait for a selected bus; cv <- its word, then cv <- its number",
             {.traits = UsesSelection | Waits | Control, .slots = 2}},
  {0x16,  1, "iloop",     Id::Iloop,      End,    Loop,     "--", "open a loop that never runs out"},
  {0x17,  1, "kill",      Id::Kill,       None,   Next,     "--", "stop the selected cores and the cores they started",
             {.traits = UsesSelection | Control, .hazard = Warning::Unbuilt}},
  {0x18,  1, "intwait",   Id::Intwait,    None,   Next,     "--", "wait for flag i, then clear it",
             {.traits = Waits | Control}},
  {0x19,  1, "getbp",     Id::Getbp,      None,   Next,     "b -- v", "the permission of the core on bus b",
             {.traits = Control}},
  {0x1A,  1, "getba",     Id::Getba,      None,   Next,     "b -- v", "the address of the core on bus b",
             {.traits = Control}},
  {0x1B,  1, "calli",     Id::Calli,      Abs,    Call,     "--", "call n"},
  {0x1C,  1, "jmpi",      Id::Jmpi,       Abs,    Jump,     "--", "go to n"},
  {0x1D,  1, "bra",       Id::Bra,        Rel,    Jump,     "--", "go to n"},
  {0x1E,  1, "discard",   Id::Discard,    None,   Discard,  "--", "close the loop and carry on here"},
  {0x1F,  1, "callri",    Id::Callri,     Rel,    Call,     "--", "call n"},
  {0x20, 16, "cv",        Id::Cv,         None,   Next,     "-- v", "copy conveyor slot #, once it has arrived",
             {.traits = Waits}},
  {0x30,  4, "read",      Id::ReadNext,   Step,   Next,     "-- v", "v = M[dc], then dc += n",
             {.traits = ReadsDc | SetsDc | ReadsData | UsesWordAtDc}},
  {0x34,  4, "rareadi",   Id::Rareadi,    U8,     Next,     "-- v", "v = M[dc + n]",
             {.traits = ReadsDc | ReadsData, .cycles = 2}},
  {0x38,  4, "get",       Id::Get,        None,   Next,     "-- v", "v = dc",
             {.traits = ReadsDc}},
  {0x3C,  4, "i",         Id::LoopIndex,  None,   Next,     "-- v", "the index of the loop # levels out, or 0"},
  {0x40,  4, "writepre",  Id::Writepre,   Offset, Next,     "v --", "dc += n, then M[dc] = v",
             {.traits = ReadsDc | SetsDc | WritesData, .hazard = Warning::Writepre}},
  {0x44,  4, "writepst",  Id::Writepst,   Step,   Next,     "v --", "M[dc] = v, then dc += n",
             {.traits = ReadsDc | SetsDc | WritesData}},
  {0x48,  4, "set",       Id::SetCounter, None,   Next,     "a --", "dc = a",
             {.traits = SetsDc | TakesDataAddress}},
  {0x4C,  4, "rawritei",  Id::Rawritei,   U8,     Next,     "v --", "M[dc + n] = v",
             {.traits = ReadsDc | WritesData}},
  {0x50,  4, "rewritei",  Id::Rewritei,   U8,     Next,     "v --", "M[M[dc] + n] = v",
             {.traits = ReadsDc | ReadsData | WritesData | UsesWordAtDc}},
  {0x54,  4, "reread",    Id::Reread,     None,   Next,     "a --", "cv <- M[M[dc] + a]",
             {.traits = ReadsDc | ReadsData | UsesWordAtDc | ConveyorLoad, .slots = 1}},
  {0x58,  1, "add",       Id::Add,        None,   Next,     "a b -- r", "sum(a, b, 0)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::Add}},
  {0x59,  1, "sub",       Id::Sub,        None,   Next,     "a b -- r", "sum(a, ~b, 1), which is a - b",
             {.traits = SetsFlags, .operation = Id::Sub, .sum = Sum::Subtract}},
  {0x5A,  1, "lsl",       Id::Lsl,        None,   Next,     "a b -- r", "a shifted left by b",
             {.operation = Id::Lsl}},
  {0x5B,  1, "lsr",       Id::Lsr,        None,   Next,     "a b -- r", "a shifted right by b, zeros entering",
             {.operation = Id::Lsr}},
  {0x5C,  1, "csl",       Id::Csl,        None,   Next,     "a b -- r", "a rotated left by b",
             {.operation = Id::Csl}},
  {0x5D,  1, "csr",       Id::Csr,        None,   Next,     "a b -- r", "a rotated right by b",
             {.operation = Id::Csr}},
  {0x5E,  1, "asr",       Id::Asr,        None,   Next,     "a b -- r", "a shifted right by b, keeping its sign",
             {.operation = Id::Asr}},
  {0x5F,  1, "and",       Id::And,        None,   Next,     "a b -- r", "bitwise and",
             {.operation = Id::And}},
  {0x60,  4, "rewrite",   Id::Rewrite,    None,   Next,     "v a --", "M[M[dc] + a] = v",
             {.traits = ReadsDc | ReadsData | WritesData | UsesWordAtDc}},
  {0x64,  4, "rawrite",   Id::Rawrite,    None,   Next,     "v a --", "M[dc + a] = v",
             {.traits = ReadsDc | WritesData}},
  {0x68,  1, "write",     Id::Write,      None,   Next,     "v a --", "M[a] = v",
             {.traits = WritesData | TakesDataAddress}},
  {0x69,  1, "writep",    Id::Writep,     None,   Next,     "v a --", "store a word at P[a]",
             {.program = StoresWord}},
  {0x6A,  1, "writepo",   Id::Writepo,    None,   Next,     "v a --", "store one octet at P[a]",
             {.program = StoresOctet}},
  {0x6B,  1, "writeps",   Id::Writeps,    None,   Next,     "v a --", "store two octets at P[a]",
             {.program = StoresTwoOctets}},
  {0x6C,  1, "beq",       Id::Beq,        Rel,    Branch,   "a b --", "go to n if a == b",
             {.operation = Id::Beq, .opposite = Id::Bne}},
  {0x6D,  1, "bne",       Id::Bne,        Rel,    Branch,   "a b --", "go to n if a != b",
             {.operation = Id::Bne, .opposite = Id::Beq}},
  {0x6E,  1, "bles",      Id::Bles,       Rel,    Branch,   "a b --", "go to n if a < b, signed",
             {.operation = Id::Bles}},
  {0x6F,  1, "bleq",      Id::Bleq,       Rel,    Branch,   "a b --", "go to n if a <= b, signed",
             {.operation = Id::Bleq}},
  {0x70,  1, "blesu",     Id::Blesu,      Rel,    Branch,   "a b --", "go to n if a < b, unsigned",
             {.operation = Id::Blesu}},
  {0x71,  1, "blequ",     Id::Blequ,      Rel,    Branch,   "a b --", "go to n if a <= b, unsigned",
             {.operation = Id::Blequ}},
  {0x72,  1, "recv",      Id::Recv,       None,   Next,     "k a --", "take up to k streamed words from a selected bus into M[a..]; cv <- the bus",
             {.traits = WritesData | TakesDataAddress | UsesSelection | Waits | Control, .slots = 1, .hazard = Warning::Unbuilt}},
  {0x73,  1, "send",      Id::Send,       None,   Next,     "k a --", "stream k words from M[a..] to the selected buses",
             {.traits = ReadsData | TakesDataAddress | UsesSelection | Waits | Control, .hazard = Warning::Unbuilt}},
  {0x74,  1, "incept",    Id::Incept,     None,   Next,     "k a --", "start the selected cores on the k words at M[a..]",
             {.traits = ReadsData | TakesDataAddress | UsesSelection | Control, .hazard = Warning::Unbuilt}},
  {0x75,  1, "set",       Id::SetBuses,   None,   Next,     "m s --", "select only bus s * WORD + k for each bit k of m",
             {.traits = SetsSelection | Control}},
  {0x76,  1, "sel",       Id::Sel,        None,   Next,     "m s --", "select those buses as well",
             {.traits = SetsSelection | Control}},
  {0x77,  1, "setpa",     Id::Setpa,      None,   Next,     "p a --", "set the permission and address of cores started from now on",
             {.traits = Control}},
  {0x78,  1, "expect",    Id::Expect,     None,   Next,     "v b --", "send v to bus b; cv <- its answer, when that comes",
             {.traits = Waits | Control, .slots = 1, .hazard = Warning::Unbuilt}},
  {0x79,  1, "sef",       Id::Sef,        None,   Next,     "a f --", "make a the handler of fault f",
             {.traits = Control}},
  {0x7A,  1, "reset",     Id::Reset,      None,   Reset,    "p --", "clear all but the memories and go to p",
             {.traits = TakesCodeAddress | Control, .hazard = Warning::Reset}},
  {0x7B,  1, "ddrop",     Id::Ddrop,      None,   Next,     "a b --", "throw two words away"},
  {0x7C,  1, "sendp",     Id::Sendp,      None,   Next,     "k a --", "stream k words from P[a..] to the selected buses",
             {.traits = UsesSelection | Waits | Control, .program = ReadsStream, .hazard = Warning::Unbuilt}},
  {0x7D,  1, "inceptp",   Id::Inceptp,    None,   Next,     "k a --", "start the selected cores on the k words at P[a..]",
             {.traits = UsesSelection | Control, .program = ReadsStream, .hazard = Warning::Unbuilt}},
  {0x80,  1, "addi",      Id::Addi,       Word,   Next,     "a -- r", "sum(a, n, 0)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::AddOperand}},
  {0x81,  1, "addi8",     Id::Addi8,      S8,     Next,     "a -- r", "sum(a, n, 0)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::AddOperand}},
  {0x82,  1, "addi16",    Id::Addi16,     S16,    Next,     "a -- r", "sum(a, n, 0)",
             {.traits = SetsFlags, .operation = Id::Add, .sum = Sum::AddOperand}},
  {0x83,  1, "subi",      Id::Subi,       Word,   Next,     "a -- r", "sum(n, ~a, 1), which is n - a",
             {.traits = SetsFlags, .operation = Id::Subi}},
  {0x84,  1, "lsli",      Id::Lsli,       S8,     Next,     "a -- r", "a shifted left by n, or right by -n with zeros entering",
             {.operation = Id::Lsl}},
  {0x85,  1, "csli",      Id::Csli,       S8,     Next,     "a -- r", "a rotated left by n",
             {.operation = Id::Csl}},
  {0x86,  1, "asri",      Id::Asri,       U8,     Next,     "a -- r", "a shifted right by n, keeping its sign",
             {.operation = Id::Asr}},
  {0x87,  1, "andi",      Id::Andi,       Word,   Next,     "a -- r", "bitwise and with n",
             {.operation = Id::And}},
  {0x88,  1, "ori",       Id::Ori,        Word,   Next,     "a -- r", "bitwise or with n",
             {.operation = Id::Or}},
  {0x89,  1, "xori",      Id::Xori,       Word,   Next,     "a -- r", "bitwise exclusive or with n",
             {.operation = Id::Xor}},
  {0x8A,  1, "bc",        Id::Bc,         Rel,    Branch,   "--", "go to n if c is set",
             {.traits = ReadsCarry, .opposite = Id::Bnc}},
  {0x8B,  1, "bnc",       Id::Bnc,        Rel,    Branch,   "--", "go to n if c is clear",
             {.traits = ReadsCarry, .opposite = Id::Bc}},
  {0x8C,  1, "bo",        Id::Bo,         Rel,    Branch,   "--", "go to n if o is set",
             {.traits = ReadsOverflow, .opposite = Id::Bno}},
  {0x8D,  1, "bno",       Id::Bno,        Rel,    Branch,   "--", "go to n if o is clear",
             {.traits = ReadsOverflow, .opposite = Id::Bo}},
  {0x8E,  1, "bi",        Id::Bi,         Rel,    Branch,   "--", "go to n if i is set; clear i",
             {.traits = Control, .opposite = Id::Bni, .hazard = Warning::IFlag}},
  {0x8F,  1, "bni",       Id::Bni,        Rel,    Branch,   "--", "go to n if i is clear; clear i",
             {.traits = Control, .opposite = Id::Bi, .hazard = Warning::IFlag}},
  {0x90,  4, "index",     Id::Index,      U8,     Next,     "-- v", "v = dc + n, without wrapping",
             {.traits = ReadsDc}},
  {0x94,  1, "imm8",      Id::Imm8,       S8,     Next,     "-- v", "v = n, sign-extended",
             {.traits = PushesOperand}},
  {0x95,  1, "imm16",     Id::Imm16,      S16,    Next,     "-- v", "v = n, sign-extended",
             {.traits = PushesOperand}},
  {0x96,  1, "imm32",     Id::Imm32,      S32,    Next,     "-- v", "v = n, sign-extended",
             {.traits = PushesOperand}},
  {0x97,  1, "imm64",     Id::Imm64,      S64,    Next,     "-- v", "v = n; core0-64 only",
             {.traits = PushesOperand, .hazard = Warning::Unbuilt}},
  {0x98,  1, "getp",      Id::Getp,       None,   Next,     "-- v", "this core's permission",
             {.traits = Control}},
  {0x99,  1, "geta",      Id::Geta,       None,   Next,     "-- v", "this core's address",
             {.traits = Control}},
  {0xA0,  1, "or",        Id::Or,         None,   Next,     "a b -- r", "bitwise or",
             {.operation = Id::Or}},
  {0xA1,  1, "xor",       Id::Xor,        None,   Next,     "a b -- r", "bitwise exclusive or",
             {.operation = Id::Xor}},
  {0xA2,  1, "read",      Id::Read,       None,   Next,     "a --", "cv <- M[a]",
             {.traits = ReadsData | ConveyorLoad | TakesDataAddress, .slots = 1}},
  {0xA3,  1, "call",      Id::Call,       None,   Call,     "a --", "call a",
             {.traits = TakesCodeAddress}},
  {0xA4,  1, "jmp",       Id::Jmp,        None,   Jump,     "a --", "go to a",
             {.traits = TakesCodeAddress}},
  {0xA5,  1, "intset",    Id::Intset,     None,   Next,     "p --", "make p the handler of the selected buses",
             {.traits = TakesCodeAddress | UsesSelection | Control}},
  {0xA6,  1, "seb",       Id::Seb,        None,   Next,     "b --", "select bus b alone",
             {.traits = SetsSelection | Control}},
  {0xA7,  1, "slb",       Id::Slb,        None,   Next,     "b --", "select bus b as well",
             {.traits = SetsSelection | Control}},
  {0xA8,  1, "usb",       Id::Usb,        None,   Next,     "b --", "deselect bus b",
             {.traits = SetsSelection | Control}},
  {0xA9,  1, "intsend",   Id::Intsend,    None,   Next,     "v --", "send v to each selected bus, and wait until all have it",
             {.traits = UsesSelection | Waits | Control}},
  {0xAA,  1, "loop",      Id::Loop,       End,    Loop,     "k --", "open a loop of k turns; if k is 0, go to n instead"},
  {0xAB,  1, "bz",        Id::Bz,         Rel,    Branch,   "a --", "go to n if a is 0",
             {.operation = Id::Beq, .opposite = Id::Bnz}},
  {0xAC,  1, "bnz",       Id::Bnz,        Rel,    Branch,   "a --", "go to n unless a is 0",
             {.operation = Id::Bne, .opposite = Id::Bz}},
  {0xAD,  1, "writepi",   Id::Writepi,    Abs,    Next,     "v --", "store a word at P[n]",
             {.program = StoresWord}},
  {0xAE,  1, "writepri",  Id::Writepri,   Rel,    Next,     "v --", "store a word at P[n]",
             {.program = StoresWord}},
  {0xAF,  1, "drop",      Id::Drop,       None,   Next,     "a --", "throw a word away"},
  {0xB0,  4, "push",      Id::Push,       None,   Next,     "--", "save dc on the astack",
             {.traits = ReadsDc}},
  {0xB4,  4, "pop",       Id::Pop,        None,   Next,     "--", "take dc from the astack",
             {.traits = SetsDc}},
  {0xB8,  1, "ba",        Id::Ba,         Rel,    Branch,   "b --", "go to n if bus b has a word waiting",
             {.traits = Control, .opposite = Id::Bna}},
  {0xB9,  1, "bna",       Id::Bna,        Rel,    Branch,   "b --", "go to n unless bus b has a word waiting",
             {.traits = Control, .opposite = Id::Ba}},
  {0xBA,  1, "writepori", Id::Writepori,  Rel,    Next,     "v --", "store one octet at P[n]",
             {.program = StoresOctet}},
  {0xBB,  1, "writepsri", Id::Writepsri,  Rel,    Next,     "v --", "store two octets at P[n]",
             {.program = StoresTwoOctets}},
  {0xC0, 32, "rot",       Id::Rot,        None,   Next,     "v ... -- ... v", "bring up the word that has # words above it"},
  {0xE0, 32, "copy",      Id::Copy,       None,   Next,     "v ... -- v ... v", "copy the word that has # words above it"},
});
// clang-format on

}  // namespace table
}  // namespace asmkit::core0
