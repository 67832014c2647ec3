#include "emu/tml/memories.hpp"

#include <algorithm>

namespace asmkit::tml {

Memories::Memories(const Image& image) {
  static_cast<void>(image.board_cells(Memory::Program));  // refuses an image that does not fit
  for (const Extent& block : image.blocks) {
    for (Address at = block.start; at < block.end(); ++at)
      store(Memory::Program, at, false, static_cast<std::int64_t>(image.cell(Memory::Program, at)));
  }
}

std::int64_t Memories::load(Memory memory, Address address, bool wide) const {
  const std::uint64_t high = word(memory, address + 1);
  return sign_extend(word(memory, address) | (high << 16), wide ? 32 : 16);
}

void Memories::store(Memory memory, Address address, bool wide, std::int64_t value) {
  for (unsigned i = 0; i < (wide ? 2U : 1U); ++i) {
    const auto at = static_cast<Word>(address + i);
    const std::uint64_t place = (index_of(memory) * space_words + at) * std::uint64_t{space_words};
    Word& stored = words_[memory][at];
    fingerprint_ ^= scrambled(place + stored);
    stored = static_cast<Word>(value >> (16 * i));
    fingerprint_ ^= scrambled(place + stored);
    if (memory == Memory::Program) holds_program_[at] = true;
  }
}

void Memories::clear_data() {
  for (auto used = words_.data.begin();; ++used) {
    used = std::find_if(used, words_.data.end(), [](Word each) { return each != 0; });
    if (used == words_.data.end()) return;
    store(Memory::Data, static_cast<Address>(used - words_.data.begin()), false, 0);
  }
}

std::int64_t Memories::variable(const Instruction& instruction, char letter) const {
  return load(Memory::Data, instruction[letter], instruction.form->is_wide(letter));
}

std::int64_t Memories::source_or(const Instruction& instruction, char letter) const {
  const Form& form = *instruction.form;
  if (has_source(form)) return variable(instruction, 's');
  return sign_extend(instruction[letter], 16 * static_cast<unsigned>(form.words_of(letter)));
}

std::optional<Instruction> Memories::fetch(Address address, Generation generation) const {
  std::array<std::uint8_t, 2 * longest_instruction> code{};
  std::size_t size = 0;
  for (Address at = address; size < code.size() && holds_program(at); ++at) {
    const Word next = word(Memory::Program, at);
    code[size++] = static_cast<std::uint8_t>(next);
    code[size++] = static_cast<std::uint8_t>(next >> 8);
  }
  return decode(ByteView(code).first(size), generation);
}

}  // namespace asmkit::tml
