#include "object/formats/sw.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/lexical.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

void require_blocks(const Isa& isa) {
  if (isa.memories.program.origin == 0) throw Failure(fmt::format("the sw format is not for {}", isa.name));
}

}  // namespace

std::string write_sw(const Image& image, Memory memory) {
  require_blocks(*image.isa);
  std::string text;
  for (const Extent& block : memory == Memory::Program ? image.blocks : std::vector<Extent>{}) {
    text += fmt::format("{:X}\r\n", block.start);
    for (Address at = block.start; at < block.end(); ++at)
      text += fmt::format("{:X}\r\n", image.cell(memory, at));
    text += "\r\n";
  }
  return text;
}

Image read_sw(const Isa& isa, const std::string& name, std::string content, Sources& sources) {
  require_blocks(isa);
  const FileId file = add_text_file(sources, name, std::move(content));
  const std::string_view text = sources.file(file).text();
  const OriginId origin = sources.add_origin({file, OriginKind::File, {}, 0});
  const MemoryInfo& memory = isa.memories.program;
  Image image;
  image.isa = &isa;
  std::vector<bool> written(memory.end.value_or(memory.usual_cells));
  bool in_block = false;
  for (std::string_view line : split(text, '\n')) {
    line.remove_prefix(lexical::prefix<lexical::Blanks>(line).size());
    const Location at{origin, static_cast<std::uint32_t>(line.data() - text.data())};
    const std::string_view digits = lexical::prefix<tao::pegtl::plus<tao::pegtl::xdigit>>(line);
    const auto word = parse_digits(digits, 16);
    if (!line.empty() &&
        (!word || *word > 0xFFFF || !lexical::matches<lexical::Blanks>(line.substr(digits.size())))) {
      throw Failure(at, quote(line) + " is not a hex word of 16 bits");
    }
    if (!std::exchange(in_block, word.has_value()) || !word) {
      if (word && *word < memory.origin)
        throw Failure(at, fmt::format("a block cannot begin below {:X}", memory.origin));
      if (word) image.blocks.push_back({*word, 0});
      continue;
    }
    const Address address = image.blocks.back().end();
    if (address >= written.size()) throw Failure(at, "this block runs past the end of memory");
    if (written[address]) throw Failure(at, fmt::format("an earlier block has a word at {:X} too", address));
    written[address] = true;
    ++image.blocks.back().size;
    Bytes& octets = image.octets.program;
    octets.resize(std::max<std::size_t>(octets.size(), (address + 1) * memory.cell_octets));
    store_little(std::span(octets).subspan(address * memory.cell_octets, memory.cell_octets), *word);
  }
  std::erase_if(image.blocks, [](const Extent& block) { return block.size == 0; });
  return image;
}

}  // namespace asmkit
