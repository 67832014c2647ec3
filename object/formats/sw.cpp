#include "object/formats/sw.hpp"

#include <fmt/format.h>

#include <array>

#include "base/lexical.hpp"
#include "base/text.hpp"
#include "object/formats/image_reader.hpp"
#include "object/formats/memory_builder.hpp"

namespace asmkit {
namespace {

void require_blocks(const Isa& isa) {
  if (!isa.memories.program.in_blocks)
    throw Failure(ErrorCode::Unsupported, fmt::format("the sw format is not for {}", isa.name));
}

/// `line` begins with no blank, and is not empty.
std::uint64_t sw_word(std::string_view line, SourceRange at) {
  const std::string_view digits = lexical::prefix<tao::pegtl::plus<tao::pegtl::xdigit>>(line);
  const auto word = parse_digits(digits, 16);
  if (!word || *word > 0xFFFF || !lexical::matches<lexical::Blanks>(line.substr(digits.size())))
    throw Failure(ErrorCode::BadFile, at, quote(line) + " is not a hex word of 16 bits");
  return *word;
}

}  // namespace

std::string write_sw(const Image& image, Memory memory) {
  require_blocks(*image.isa);
  std::string text;
  if (memory != Memory::Program) return text;
  for (const Extent& block : image.blocks) {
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
  MemoryBuilder builder(isa, Memory::Program);
  bool in_block = false;
  for (std::string_view line : split(text, '\n')) {
    line.remove_prefix(lexical::prefix<lexical::Blanks>(line).size());
    if (line.empty()) {
      in_block = false;
      continue;
    }
    const SourceRange at({origin, static_cast<std::uint32_t>(line.data() - text.data())}, line.size());
    const std::uint64_t word = sw_word(line, at);
    if (!in_block) {
      if (word < memory.origin)
        throw Failure(ErrorCode::Layout, at, fmt::format("a block cannot begin below {:X}", memory.origin));
      image.blocks.push_back({word, 0});
      in_block = true;
      continue;
    }
    const Address address = image.blocks.back().end();
    if (address >= memory.end.value_or(memory.usual_cells))
      throw Failure(ErrorCode::Layout, at, "this block runs past the end of memory");
    if (builder.has(address * memory.cell_octets)) {
      image.blocks.push_back({address + 1, 0});  // a word that is given twice stays in its first block only
    } else {
      ++image.blocks.back().size;
    }
    std::array<std::uint8_t, 2> cell{};
    store_little(cell, word);
    builder.put(address * memory.cell_octets, cell, at);
  }
  std::erase_if(image.blocks, [](const Extent& block) { return block.size == 0; });
  if (image.blocks.empty()) throw no_program_in(name);
  image.octets.program = builder.take();
  return image;
}

}  // namespace asmkit
