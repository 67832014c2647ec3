#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {

/// A decoded instruction. Its operands, implied ones too, are found by their letters in `Form`.
struct Instruction {
  const Form* form = nullptr;
  std::array<std::uint32_t, 26> by_letter{};
  /// The first `form->carried` are the statement that goes to another axis.
  std::array<Word, most_carried> carried{};
  Generation generation = Generation::Newer;

  std::uint32_t& operator[](char letter) { return by_letter[static_cast<std::size_t>(letter - 'a')]; }
  std::uint32_t operator[](char letter) const { return by_letter[static_cast<std::size_t>(letter - 'a')]; }
};

/// `words` are little-endian; `longest_instruction` of them are enough. Nothing for words that we do not
/// know, or if they end too soon.
std::optional<Instruction> decode(ByteView words, Generation generation = Generation::Newer);

/// The words of any instruction that begins so. It may be known where `decode` does not know the operands.
std::optional<std::size_t> length_of(Word operation, Generation generation);

/// What a RemoteCommand sends, if that is one whole instruction.
std::optional<Instruction> carried_by(const Instruction& instruction);

/// Spells a variable or a target, given its letter. The instruction may be one that another carries.
using NameFor = std::function<std::string(const Instruction& instruction, char letter)>;
/// Spells the operand i, if it knows better than hex or a whole number.
using ImmediateFor = std::function<std::optional<std::string>(const Instruction& instruction)>;
/// As a source has it, without the `;`.
std::string spell(const Instruction& instruction, const NameFor& name_for,
                  const ImmediateFor& immediate_for = {});
/// False if the assembler has no statement for these words, so that `spell` can only describe them.
bool has_statement(const Instruction& instruction);

}  // namespace asmkit::tml
