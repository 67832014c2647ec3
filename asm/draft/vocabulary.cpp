#include "asm/draft/vocabulary.hpp"

#include <fmt/format.h>

#include "isa/draft/table.hpp"

namespace asmkit::draft {

Vocabulary vocabulary() {
  Vocabulary words = directive_vocabulary();
  for (unsigned number = 0; number <= UINT8_MAX; ++number) {
    const auto opcode = static_cast<std::uint8_t>(number);
    const Row* row = row_of(opcode);
    if (row == nullptr) continue;
    words.entries.push_back({Vocabulary::Kind::Instruction, std::string(mnemonic(opcode)),
                             fmt::format("{}  takes {}, leaves {}\n{}\nopcode 0x{:02X}", mnemonic(opcode),
                                         row->takes, row->leaves, row->effect, opcode)});
  }
  return words;
}

}  // namespace asmkit::draft
