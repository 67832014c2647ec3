#include "asm/core0/vocabulary.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/core0/codec.hpp"

namespace asmkit::core0 {
namespace {

/// The table writes `#` for the digit of a numbered instruction.
std::string with_digit(std::string_view effect, unsigned digit) {
  return joined(split(effect, '#'), std::to_string(digit), std::identity{});
}

std::string reference_for(std::uint8_t opcode) {
  const Opcode& info = opcodes[opcode];
  const Family& family = family_of(info.id);
  std::string_view operand = is_address(info.operand) ? ":LABEL" : ":n";
  if (info.operand == Operand::None) operand = "";
  const bool is_nop = opcode == opcode_of(Id::Rot);
  return fmt::format("{}{}  ( {} )\n{}\nopcode 0x{:02X}, {}", mnemonic(opcode), operand,
                     is_nop ? "--" : family.stack, is_nop ? "nothing" : with_digit(family.effect, info.digit),
                     opcode, count_of(info.cycles, "cycle"));
}

}  // namespace

Vocabulary vocabulary() {
  Vocabulary words = directive_vocabulary();
  words.stack_name_marks = "@=";
  const auto add = [&words](std::string_view spelling, std::string reference) {
    words.entries.push_back({Vocabulary::Kind::Instruction, std::string(spelling), std::move(reference)});
  };
  for (const Family& family : table::families) {
    for (std::uint8_t digit = 0; digit < family.count; ++digit) {
      const auto opcode = static_cast<std::uint8_t>(family.opcode + digit);
      add(mnemonic(opcode), reference_for(opcode));
    }
  }
  for (const Alias& alias : aliases)
    add(alias.name, fmt::format("{} is {}", alias.name, reference_for(opcode_of(alias.id))));
  add("reads", "reads  ( a -- v )\nread cv0: v = M[a]");
  add("rot", "rot:N, rot:@NAME\nbring up the word that has N words above it, or that has this name");
  add("copy", "copy:N\ncopy the word that has N words above it");
  add("pfill", "pfill:v,n\nn octets of program, of value v");
  add("mfill", "mfill:v,n\nn words of data, of value v");
  add("palign", "palign:v,n\nfill with v until the program is n octets long");
  add("malign", "malign:v,n\nfill with v until the data is n words long");
  return words;
}

}  // namespace asmkit::core0
