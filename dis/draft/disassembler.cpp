// In core0-draft an instruction's number or target is not in the code, but is the next word of data memory.
// Each data word is shown beside the instruction that would take it if the program ran straight through.

#include "dis/draft/disassembler.hpp"

#include <fmt/format.h>

#include <set>

#include "isa/draft/table.hpp"

namespace asmkit::draft {
namespace {

/// Whether the instruction reads the next data word: a jump to "next", or `read0`.
bool takes_word(const Row* row, std::uint8_t opcode) {
  return row != nullptr && (row->takes_next || (row->id == Id::Read && opcode == row->opcode));
}

}  // namespace

std::string disassemble(const Image& image) {
  const Bytes& code = image.octets.program;
  const Address words = image.cells(Memory::Data);
  const auto is_target = [&](const Row* row, Address at) {
    return row->takes_next && image.cell(Memory::Data, at) <= code.size();
  };
  std::set<Address> targets;
  Address next = 0;
  for (const std::uint8_t opcode : code) {
    if (!takes_word(row_of(opcode), opcode) || next == words) continue;
    if (is_target(row_of(opcode), next)) targets.insert(image.cell(Memory::Data, next));
    ++next;
  }

  std::string text = "# core0-draft\n";
  next = 0;
  for (Address address = 0; address <= code.size(); ++address) {
    if (targets.contains(address)) text += fmt::format("L{:04X}:\n", address);
    if (address == code.size()) break;
    const Row* row = row_of(code[address]);
    std::string source = row == nullptr ? fmt::format("%octets 0x{:02X}", code[address])
                                        : std::string(mnemonic(code[address]));
    if (takes_word(row, code[address]) && next < words) {
      const std::uint64_t word = image.cell(Memory::Data, next);
      source = is_target(row, next++) ? fmt::format("L{:04X} {}", word, source)
                                      : fmt::format("{} {}", word, source);
    }
    text += fmt::format("    {:<23} # {:04X}\n", source, address);
  }
  for (; next < words; ++next)
    text += fmt::format("    {:<23} # data {:04X}\n", image.cell(Memory::Data, next), next);
  if (image.reserved_end > words)
    text += fmt::format("%reserve D{:04X} {}\n", words, image.reserved_end - words);
  return text;
}

}  // namespace asmkit::draft
