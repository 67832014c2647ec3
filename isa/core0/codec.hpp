#pragma once

#include <optional>
#include <string>

#include "isa/core0/table.hpp"
#include "isa/isa.hpp"
#include "isa/name_table.hpp"

namespace asmkit::core0 {

/// u0-32 and u0-64.
extern const Isa isa32;
extern const Isa isa64;

/// Rows of `Isa::fields`. The values are stored in objects: add at the end.
enum class Fields : std::uint8_t {
  S8,
  U8,
  Offset,
  Step,
  S16,
  S32,
  S64,
  Word,
  Abs,
  Rel,
  End,
  Octet,
  DataWord,
  ProgramFill,
  DataFill,
  /// A bare number in the source, which becomes an `imm32`, or if wide an `imm64`.
  Pushed,
  PushedWide,
  /// For a push that relaxation shortens. They take signed numbers only, as the push sign-extends.
  Exact8,
  Exact16,
  Exact32,
};

constexpr FieldId id_of(Fields field) { return static_cast<FieldId>(field); }

/// `operand` is not None.
constexpr FieldId field_for(Operand operand) { return static_cast<FieldId>(index_of(operand) - 1); }
static_assert(field_for(Operand::S8) == id_of(Fields::S8) && field_for(Operand::End) == id_of(Fields::End));

constexpr bool is_address(Operand operand) {
  return operand == Operand::Abs || operand == Operand::Rel || operand == Operand::End;
}
constexpr bool falls_through(Flow flow) {
  return flow != Flow::Jump && flow != Flow::Return && flow != Flow::Break && flow != Flow::Continue &&
         flow != Flow::Reset;
}

/// A row of the table, worked out for one opcode.
struct Opcode : Properties {
  Id id = Id::Reserved;
  Operand operand = Operand::None;
  Flow flow = Flow::Next;
  std::uint8_t digit = 0;
  /// Words of the dstack.
  std::uint8_t takes = 0;
  std::uint8_t leaves = 0;
};

/// Counts the words on one side of the table's `stack` column.
constexpr std::uint8_t words_in_picture(std::string_view picture, unsigned digit) {
  unsigned words = 0;
  for (std::size_t i = 0; i < picture.size(); ++i) {
    if (picture[i] != ' ' && (i == 0 || picture[i - 1] == ' ')) words += picture[i] == '.' ? digit : 1;
  }
  return static_cast<std::uint8_t>(words);
}

inline constexpr std::array<Opcode, 256> opcodes = [] {
  std::array<Opcode, 256> all{};
  for (const Family& family : table::families) {
    const std::size_t dashes = family.stack.find("--");
    for (std::uint8_t digit = 0; digit < family.count; ++digit) {
      all[family.opcode + digit] = {family.properties,
                                    family.id,
                                    family.operand,
                                    family.flow,
                                    digit,
                                    words_in_picture(family.stack.substr(0, dashes), digit),
                                    words_in_picture(family.stack.substr(dashes + 2), digit)};
    }
  }
  all[table::families[index_of(Id::Rot)].opcode] = {{}, Id::Rot};  // rot0 needs no word: it is nop
  all[table::families[index_of(Id::Writepre)].opcode].hazard = Properties{}.hazard;  // writepre0 works
  return all;
}();

constexpr const Family& family_of(Id id) { return table::families[index_of(id)]; }
constexpr std::uint8_t opcode_of(Id id) { return family_of(id).opcode; }
/// The row of a family's first opcode. `id` is not Reserved.
constexpr const Opcode& info_of(Id id) { return opcodes[opcode_of(id)]; }
constexpr bool is_push(Id id) { return id != Id::Reserved && info_of(id).has(Trait::PushesOperand); }

inline unsigned word_octets(const Isa& isa) { return isa.memories.data.cell_octets; }
inline bool exists(const Isa& isa, std::uint8_t opcode) {
  return opcodes[opcode].id != Id::Reserved && (opcodes[opcode].id != Id::Imm64 || word_octets(isa) == 8);
}
inline std::uint8_t size_of(const Isa& isa, std::uint8_t opcode) {
  const Operand operand = opcodes[opcode].operand;
  if (operand == Operand::None || !exists(isa, opcode)) return 1;
  return static_cast<std::uint8_t>(1 + isa.field(field_for(operand)).octets);
}
/// How many octets it stores in program memory.
inline std::uint8_t stored_octets(const Isa& isa, const Opcode& info) {
  switch (info.program) {
    case ProgramAccess::StoresOctet: return 1;
    case ProgramAccess::StoresTwoOctets: return 2;
    case ProgramAccess::StoresWord: return static_cast<std::uint8_t>(word_octets(isa));
    default: return 0;
  }
}
inline constexpr std::size_t longest_instruction = 9;

/// Empty for a reserved opcode.
std::string_view mnemonic(std::uint8_t opcode);
/// The mnemonic, but `nop` and `dup` for `rot0` and `copy0`.
std::string_view usual_name(std::uint8_t opcode);

using OpcodeTable = NameTable<1024>;
extern const OpcodeTable opcode_by_name;
/// Accepts any letter case, and the aliases below.
inline std::optional<std::uint8_t> find_opcode(std::string_view name) { return opcode_by_name.find(name); }

struct Alias {
  std::string_view name;
  Id id;
};
inline constexpr auto aliases = std::to_array<Alias>({{"nop", Id::Rot},
                                                      {"dup", Id::Copy},
                                                      {"addi32", Id::Addi},
                                                      {"jumpi", Id::Jmpi},
                                                      {"ret", Id::Return},
                                                      {"intien", Id::Inten}});

struct Instruction {
  std::uint8_t opcode = 0;
  /// The value that a source would write, not the stored one: for a branch or loop, the target's address.
  std::int64_t operand = 0;
  std::uint8_t size = 1;

  [[nodiscard]] const Opcode& info() const { return opcodes[opcode]; }
  friend bool operator==(const Instruction&, const Instruction&) = default;
};

/// Nothing if the operand is out of range.
std::optional<Bytes> encode(const Isa& isa, std::uint8_t opcode, std::int64_t operand, Address at);
/// Nothing for a reserved opcode, or if `code` ends too soon.
std::optional<Instruction> decode(const Isa& isa, ByteView code, Address at);

/// What an instruction does with a program address, and how many octets it stores there.
InstructionFacts inspect(const Isa& isa, std::uint8_t opcode);

/// The instruction as a token, with an address as a number in braces.
std::string spell(const Instruction& instruction);

}  // namespace asmkit::core0
