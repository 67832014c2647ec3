#include "isa/core0/codec.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "isa/core0/forms.hpp"

// Turns the instruction table into what the other tools use: the encoding and range of each operand, the
// look-up of mnemonics, and the Isa through which shared code sees core0.

namespace asmkit::core0 {
namespace {

static_assert(std::ranges::all_of(table::families,
                                  [](const Family& row) { return &family_of(row.id) == &row; }),
              "the table and Id must be in the same order");

constexpr std::string_view explain_loop(std::int64_t body_octets) {
  if (body_octets == 0) return "this loop is empty: its body needs at least one instruction";
  return body_octets < 0 ? "this loop ends before it begins: its end must be a later label" : "";
}

constexpr auto make_fields(std::uint8_t word) {
  return std::to_array<Field>({
      plain_field("operand", 1, 1),
      {"operand", 1, 1, 0, 255, {}},
      {"operand", 1, 1, -128, 127, {}},
      {"operand", 1, 1, -127, 128, {}, -1},
      plain_field("operand", 1, 2),
      plain_field("operand", 1, 4),
      plain_field("operand", 1, 8),
      plain_field("operand", 1, word),
      plain_field("address", 1, word),
      {"branch distance", 1, 2, INT16_MIN, INT16_MAX, 0},
      {"loop length", 1, 2, 1, 65536, 3, -1, explain_loop},
      plain_field("octet", 0, 1),
      plain_field("data word", 0, word),
      plain_field("fill value", 0, 1),
      plain_field("fill value", 0, word),
      word == 4 ? plain_field("number", 1, 4) : Field{"number", 1, 4, INT32_MIN, INT32_MAX, {}},
      plain_field("number", 1, 8),
      {"operand", 1, 1, INT8_MIN, INT8_MAX, {}},
      {"operand", 1, 2, INT16_MIN, INT16_MAX, {}},
      {"operand", 1, 4, INT32_MIN, INT32_MAX, {}},
  });
}

constexpr auto fields32 = make_fields(4);
constexpr auto fields64 = make_fields(8);
static_assert(fields32.size() == index_of(Fields::Exact32) + 1);

constexpr std::array stop_code = {opcode_of(Id::Return)};
constexpr RelaxRules relax_rules = {inspect, rules_for, opcode_of(Id::Copy), opcode_of(Id::Rot),
                                    family_of(Id::Copy).count - 1};

constexpr Isa make_isa(std::string_view name, std::uint8_t word, std::span<const Field> fields) {
  return {.name = name,
          .memories = {{1, "octet", id_of(Fields::Octet), id_of(Fields::ProgramFill), opcode_of(Id::Rot)},
                       {word, "word", id_of(Fields::DataWord), id_of(Fields::DataFill), 0}},
          .fields = fields,
          .stop_code = stop_code,
          .test_marker = 0x7E,  // a reserved opcode
          .relax = &relax_rules,
          .numbers_can_be_labels = true,
          .library = {"std.", "std.s"}};
}

constexpr auto mnemonics = [] {
  std::array<ShortName, 256> names{};
  for (const Family& family : table::families) {
    for (unsigned digit = 0; digit < family.count; ++digit) {
      ShortName& name = names[family.opcode + digit];
      name = ShortName(family.name);
      if (family.count > 1) name.append_number(digit, family.id == Id::Cv ? 16 : 10);
    }
  }
  return names;
}();

}  // namespace

constinit const OpcodeTable opcode_by_name = [] {
  OpcodeTable names;
  for (std::size_t opcode = 0; opcode < mnemonics.size(); ++opcode) {
    if (opcodes[opcode].id != Id::Reserved)
      names.add(mnemonics[opcode].view(), static_cast<std::uint8_t>(opcode));
  }
  for (const Alias& alias : aliases) names.add(alias.name, opcode_of(alias.id));
  return names;
}();

constinit const Isa isa32 = make_isa("core0", 4, fields32);
constinit const Isa isa64 = make_isa("core0-64", 8, fields64);

std::string_view mnemonic(std::uint8_t opcode) { return mnemonics[opcode].view(); }

std::string_view usual_name(std::uint8_t opcode) {
  if (opcode == opcode_of(Id::Rot)) return "nop";
  return opcode == opcode_of(Id::Copy) ? "dup" : mnemonic(opcode);
}

std::optional<Bytes> encode(const Isa& isa, std::uint8_t opcode, std::int64_t operand, Address at) {
  if (!exists(isa, opcode)) return std::nullopt;
  Bytes code(size_of(isa, opcode), opcode);
  if (code.size() == 1) return code;
  const Field& field = isa.field(field_for(opcodes[opcode].operand));
  const std::int64_t number = field.number_for(operand, at);
  if (!field.holds(number)) return std::nullopt;
  field.store(code, number);
  return code;
}

std::optional<Instruction> decode(const Isa& isa, ByteView code, Address at) {
  if (code.empty() || !exists(isa, code[0]) || code.size() < size_of(isa, code[0])) return std::nullopt;
  Instruction instruction{code[0], 0, size_of(isa, code[0])};
  if (instruction.size > 1)
    instruction.operand = isa.field(field_for(instruction.info().operand)).load(code, at);
  return instruction;
}

InstructionFacts inspect(const Isa& isa, std::uint8_t opcode) {
  const Opcode& info = opcodes[opcode];
  InstructionFacts facts{size_of(isa, opcode), falls_through(info.flow), info.has(Trait::PushesOperand), {}};
  if (facts.size > 1) facts.operand = field_for(info.operand);
  if (info.program != ProgramAccess::Untouched) {
    facts.use = AddressUse::Store;
  } else if (is_address(info.operand) || info.has(Trait::TakesCodeAddress)) {
    facts.use = AddressUse::Jump;
  }
  facts.stored_octets = stored_octets(isa, info);
  facts.sum = info.sum;
  return facts;
}

std::string spell(const Instruction& instruction) {
  const Opcode& info = instruction.info();
  const std::string_view name = usual_name(instruction.opcode);
  const std::int64_t n = instruction.operand;
  if (info.operand == Operand::None) return std::string(name);
  if (is_address(info.operand)) return fmt::format("{}:{{{:#x}}}", name, n);
  constexpr std::int64_t largest_decimal = 9999;
  if (n >= -largest_decimal && n <= largest_decimal) return fmt::format("{}:{}", name, n);
  const unsigned unused_bits = 64 - 8 * (instruction.size - 1U);
  return fmt::format("{}:0x{:X}", name, (static_cast<std::uint64_t>(n) << unused_bits) >> unused_bits);
}

}  // namespace asmkit::core0
