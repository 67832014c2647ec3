// A linked program as an ELF file: the one image format that holds both memories, and also the labels and
// source lines that the debugger needs. The record's grammar is in docs/file-formats.md.

#include <algorithm>
#include <utility>

#include "object/formats/stored_common.hpp"

namespace asmkit {
namespace {

bool needs_second_version(const Image& image) {
  return image.reserved_end > 0 || !image.debug.word_names.instructions.empty();
}

void write_word_names(RecordWriter& out, const WordNames& names) {
  out.list(names.stacks, [&out](const std::vector<NamedWord>& stack) {
    out.list(stack, [&out](const NamedWord& word) {
      out.text(word.name);
      out.number(word.depth);
    });
  });
  Address last = 0;
  out.list(names.instructions, [&](const WordNames::At& at) {
    out.number(at.address - std::exchange(last, at.address));
    out.number(at.stack);
  });
}

WordNames read_word_names(RecordReader& in, Address program_cells) {
  WordNames names;
  in.list([&] {
    std::vector<NamedWord>& stack = names.stacks.emplace_back();
    in.list([&] { stack.push_back({in.text(), in.index_below(UINT32_MAX)}); });
    RecordReader::require(std::ranges::is_sorted(stack, {}, &NamedWord::depth));
  });
  Address last = 0;
  in.list([&] {
    last += in.number(program_cells - last);
    names.instructions.push_back({last, in.index_below(names.stacks.size())});
  });
  return names;
}

Bytes image_record(const Image& image, const Sources& sources) {
  RecordWriter out(sources);
  out.text(image.isa->name);
  for (const Memory memory : all_memories) {
    out.optional(image.fitted[memory]);
    Address last_end = 0;
    out.list(image.debug.lines[memory], [&](const ImageLine& line) {
      out.number(line.extent.start - std::exchange(last_end, line.extent.end()));
      out.number(line.extent.size);
      out.choice(line.content);
      out.location(line.location);
    });
  }
  out.list(image.debug.symbols, [&out](const ImageSymbol& symbol) {
    out.text(symbol.name);
    for (const Memory memory : all_memories) out.number(symbol.address[memory]);
    out.choice(symbol.binding);
    out.choice(symbol.memory);
    out.location(symbol.location);
  });
  // The later kinds matter only to the link. Without them, every release can open the image.
  std::vector<ImageAnnotation> annotations = image.debug.annotations;
  std::erase_if(annotations, [](const ImageAnnotation& each) { return each.kind > AnnotationKind::Allow; });
  out.list(annotations, [&out](const ImageAnnotation& annotation) {
    out.choice(annotation.kind);
    out.number(annotation.address);
    out.text(annotation.text);
    out.location(annotation.location);
  });
  write_constants(out, image.debug.constants);
  if (image.isa->memories.program.in_blocks) {
    out.list(image.blocks, [&out](const Extent& block) {
      out.number(block.start);
      out.number(block.size);
    });
  }
  if (needs_second_version(image)) {
    out.number(image.reserved_end);
    write_word_names(out, image.debug.word_names);
  }
  return out.finish();
}

Image image_from(const elf::File& file, IsaFinder find_isa, Sources& sources) {
  if (file.kind != elf::FileKind::Image)
    throw Failure(ErrorCode::BadFile, "it is an object file, not an image", "link it with asm-link");
  RecordReader in(file.record, sources);
  Image image;
  image.isa = read_isa(in, find_isa);
  for (const elf::Contents& contents : file.contents) {
    RecordReader::require(contents.octets.size() % image.isa->cell_octets(contents.memory) == 0 &&
                          contents.octets.size() <= image.isa->most_octets(contents.memory));
    image.octets[contents.memory].assign(contents.octets.begin(), contents.octets.end());
  }
  for (const Memory memory : all_memories) {
    image.fitted[memory] = in.optional(image.isa->cell_limit(memory));
    RecordReader::require(image.fitted[memory] != Address{0});
    Address last_end = 0;
    in.list([&] {
      const Address start = last_end + in.number(image.cells(memory) - last_end);
      const Extent extent{start, in.number(image.cells(memory) - start)};
      image.debug.lines[memory].push_back({extent, in.choice(Content::Gap), in.location()});
      last_end = extent.end();
    });
  }
  in.list([&] {
    image.debug.symbols.push_back({in.text(),
                                   {in.number(), in.number()},
                                   in.choice(Binding::Local),
                                   in.choice(Memory::Data),
                                   in.location()});
  });
  in.list([&] {
    image.debug.annotations.push_back(
        {in.choice(AnnotationKind::Allow), in.number(), in.text(), in.location()});
  });
  image.debug.constants = read_constants(in);
  if (image.isa->memories.program.in_blocks) {
    in.list([&] {
      const Address start = in.number(image.cells(Memory::Program));
      RecordReader::require(start >= image.isa->memories.program.origin);
      image.blocks.push_back({start, in.number(image.cells(Memory::Program) - start)});
    });
  }
  if (file.version >= elf::Version::Second) {
    image.reserved_end = in.number(image.isa->cell_limit(Memory::Data));
    image.debug.word_names = read_word_names(in, image.cells(Memory::Program));
  }
  in.finish();
  RecordReader::require(std::ranges::is_sorted(
      image.debug.symbols, {}, [](const ImageSymbol& symbol) { return symbol.address.program; }));
  return image;
}

}  // namespace

std::string write_elf_image(const Image& image, const Sources& sources) {
  const Bytes record = image_record(image, sources);
  elf::File file{.kind = elf::FileKind::Image,
                 .version = needs_second_version(image) ? elf::Version::Second : elf::Version::First,
                 .record = record};
  for (const Memory memory : all_memories) {
    file.contents.push_back({std::string(elf_section_names[memory]), memory, image.octets[memory]});
  }
  for (const ImageSymbol& symbol : image.debug.symbols) {
    const Memory memory = symbol.memory;
    file.symbols.push_back({symbol.name, symbol.binding == Binding::Global, true, index_of(memory),
                            symbol.address[memory] * image.isa->cell_octets(memory)});
    if (!image.is_reserved(symbol)) continue;
    // It lies in no ELF section, so it is listed as an absolute address.
    file.symbols.back().contents.reset();
    file.symbols.back().octet_offset += elf::data_window;
  }
  return elf::write(file);
}

Image read_elf_image(const std::string& name, std::string content, IsaFinder find_isa, Sources& sources) {
  return reading(name, [&] { return image_from(elf::read(as_bytes(content)), find_isa, sources); });
}

}  // namespace asmkit
