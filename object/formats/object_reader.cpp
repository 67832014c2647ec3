// Reads an object's record, whose grammar is in docs/file-formats.md. The linker trusts an Object to be as
// the assembler makes it: indexes in range, lists in order, fix-ups within their cells. A file can hold
// anything, so all of that is checked here.

#include <algorithm>

#include "base/text.hpp"
#include "object/formats/archive.hpp"
#include "object/formats/stored_common.hpp"

namespace asmkit {
namespace {

class ObjectReader {
 public:
  ObjectReader(const elf::File& file, Sources& sources)
      : in_(file.record, sources), contents_(file.contents), version_(file.version) {}

  Object read(const std::string& name, IsaFinder find_isa) {
    object_.name = name;
    object_.isa = read_isa(in_, find_isa);
    symbol_count_ = in_.number(UINT32_MAX);
    in_.list([this] { section(); });
    while (object_.symbols.size() < symbol_count_) symbol();
    in_.list([this] {
      object_.assertions.push_back({section_id(), expression(), in_.text(), in_.location()});
    });
    in_.list([this] {
      const AnnotationKind kind =
          in_.choice(version_ >= elf::Version::Second ? AnnotationKind::MaxCycles : AnnotationKind::Allow);
      const SectionId section = section_id();
      object_.annotations.push_back(
          {kind, section, offset_in(section, Memory::Program), in_.text(), in_.location()});
      if (kind == AnnotationKind::Target) object_.annotations.back().label = expression();
      require(kind != AnnotationKind::MaxCycles || parse_digits(object_.annotations.back().text, 10));
    });
    object_.constants = read_constants(in_);
    in_.finish();
    require(contents_.empty());
    return std::move(object_);
  }

 private:
  static void require(bool condition) { RecordReader::require(condition); }

  SectionId section_id() { return static_cast<SectionId>(in_.index_below(object_.sections.size())); }

  Offset offset_in(SectionId section, Memory memory) {
    return static_cast<Offset>(in_.number(object_.cells(object_.sections[index_of(section)], memory)));
  }

  /// An expression, or no terms at all.
  TermRange terms() {
    const auto first = static_cast<std::uint32_t>(object_.terms.size());
    in_.list([this] {
      Term term{in_.choice(Op::Choose), 0, 0};
      if (term.op == Op::Number) term.value = in_.signed_number();
      if (term.op == Op::Symbol) {
        term.memory = static_cast<std::uint8_t>(in_.choice(Memory::Data));
        term.value = in_.index_below(symbol_count_);
      }
      object_.terms.push_back(term);
    });
    const TermRange range{first, static_cast<std::uint32_t>(object_.terms.size()) - first};
    require(range.count == 0 || is_well_formed(object_.expression(range)));
    return range;
  }

  TermRange expression() {
    const TermRange range = terms();
    require(range.count > 0);
    return range;
  }

  Value value() {
    const TermRange range = terms();
    return {range.count == 0 ? in_.signed_number() : 0, range};
  }

  static Offset line_end(const Chunk& chunk, const Line& line, Offset cells) {
    return &line == &chunk.lines.back() ? cells : (&line + 1)->offset;
  }

  static const Line& line_holding(const Chunk& chunk, Offset offset) {
    return *std::prev(std::ranges::upper_bound(chunk.lines, offset, {}, &Line::offset));
  }

  /// The lines must cover all cells. Each but the first stores its distance from the one before.
  void lines(Chunk& chunk, Memory memory, Offset cells) {
    in_.list([&] {
      const Offset step = in_.index_below(cells);
      require(chunk.lines.empty() == (step == 0));
      const Offset offset = chunk.lines.empty() ? 0 : chunk.lines.back().offset + step;
      require(offset < cells);
      chunk.lines.push_back({offset, in_.choice(Content::Gap), in_.location()});
    });
    require(chunk.lines.empty() == (cells == 0));
    const Isa& isa = *object_.isa;
    for (const Line& line : chunk.lines) {
      const Offset size = line_end(chunk, line, cells) - line.offset;
      if (line.content == Content::Gap) require(size == 1);
      if (line.content != Content::Instruction || memory != Memory::Program || isa.relax == nullptr) continue;
      require(size == isa.relax->inspect(isa, chunk.octets[line.offset]).size);
    }
  }

  void chunk(Chunk& chunk, Memory memory) {
    const std::size_t width = object_.isa->cell_octets(memory);
    if (in_.flag()) {
      require(!contents_.empty() && contents_[0].memory == memory && contents_[0].octets.size() % width == 0);
      chunk.octets.assign(contents_[0].octets.begin(), contents_[0].octets.end());
      contents_ = contents_.subspan(1);
    }
    const auto cells = static_cast<Offset>(chunk.octets.size() / width);
    lines(chunk, memory, cells);
    in_.list([&] {
      const Fixup fixup{in_.index_below(cells),
                        static_cast<FieldId>(in_.index_below(object_.isa->fields.size())), expression(),
                        in_.location()};
      const Field& field = object_.isa->field(fixup.field);
      const Line& line = line_holding(chunk, fixup.offset);
      // Fix-ups are in order, and each lies wholly within data or within one instruction.
      require(chunk.fixups.empty() || chunk.fixups.back().offset < fixup.offset);
      require(line.content == Content::Data ||
              (line.content == Content::Instruction &&
               (line.offset == fixup.offset || object_.isa->relax == nullptr)));
      require(std::size_t{field.position} + field.octets <=
              (line_end(chunk, line, cells) - fixup.offset) * width);
      chunk.fixups.push_back(fixup);
    });
    in_.list([&] {
      const Gap gap{in_.index_below(cells), in_.choice(GapKind::Align), value(), value(), in_.location()};
      require(chunk.gaps.empty() || chunk.gaps.back().offset < gap.offset);
      require(line_holding(chunk, gap.offset).content == Content::Gap);
      chunk.gaps.push_back(gap);
    });
  }

  void section() {
    Section& section = object_.sections.emplace_back();
    section.name = in_.text();
    section.location = in_.location();
    const std::uint64_t retention =
        in_.number(version_ >= elf::Version::Second ? 2 * with_routine_fields - 1 : reserved_section - 1);
    section.retention = static_cast<Retention>(retention % reserved_section);
    section.reserved = (retention & reserved_section) != 0;
    require(section.retention <= Retention::Library);
    section.falls_through = in_.flag();
    for (const Memory memory : all_memories) {
      section.address[memory] = in_.optional(object_.isa->cell_limit(memory));
      chunk(section.chunks[memory], memory);
    }
    require(!section.reserved ||
            (section.chunks.program.octets.empty() && section.chunks.data.gaps.size() == 1 &&
             object_.cells(section, Memory::Data) == 1));
    if (retention >= with_routine_fields) routine_fields(section);
  }

  void routine_fields(Section& section) {
    require(object_.isa->relax != nullptr);
    section.is_routine = in_.flag();
    if (const auto first = in_.optional(UINT32_MAX)) {
      require(*first + 1 < object_.sections.size());
      section.first_piece = static_cast<SectionId>(*first);
    }
    const Offset cells = object_.cells(section, Memory::Program);
    Offset least = 0;
    Offset last = 0;
    in_.list([&] {
      WordNote& note = section.word_notes.emplace_back();
      note.kind = in_.choice(WordNoteKind::Label);
      note.offset = last += static_cast<Offset>(in_.number(cells - last));
      note.name = in_.text();
      if (const auto symbol = in_.optional(UINT32_MAX)) {
        require(*symbol < symbol_count_);
        note.symbol = static_cast<SymbolId>(*symbol);
      }
      note.location = in_.location();
      if (note.kind == WordNoteKind::Name)
        note.depth = static_cast<std::uint8_t>(in_.number(object_.isa->relax->deepest_reach));
      require(note.offset >= least && (note.kind != WordNoteKind::Label || note.symbol));
      if (!note.is_use()) return;
      // A use is the last note at its offset, and stands on an instruction that the linker can add a depth
      // to.
      const RelaxRules& rules = *object_.isa->relax;
      require(note.offset < cells &&
              section.chunks.program.octets[note.offset] ==
                  (note.kind == WordNoteKind::Copy ? rules.copy_top : rules.rotate_top));
      least = note.offset + 1;
    });
  }

  void symbol() {
    Symbol& symbol = object_.symbols.emplace_back();
    symbol.name = in_.text();
    const std::uint64_t binding =
        in_.number(version_ >= elf::Version::Second ? weak_binding + index_of(Binding::Local)
                                                    : index_of(Binding::Anonymous));
    symbol.weak = binding >= weak_binding;
    symbol.binding = static_cast<Binding>(binding % weak_binding);
    const auto section = in_.optional(UINT32_MAX);
    require(section || !symbol.weak);
    if (!section) {
      symbol.names_constant = in_.flag();
      return;
    }
    require(*section < object_.sections.size());
    symbol.section = static_cast<SectionId>(*section);
    for (const Memory memory : all_memories) symbol.offset[memory] = offset_in(symbol.section, memory);
    symbol.memory = in_.choice(Memory::Data);
    symbol.location = in_.location();
  }

  RecordReader in_;
  /// The ELF sections that no chunk has taken yet.
  std::span<const elf::Contents> contents_;
  elf::Version version_;
  Object object_;
  std::size_t symbol_count_ = 0;
};

}  // namespace

Object read_object(const std::string& name, std::string content, IsaFinder find_isa, Sources& sources) {
  return reading(name, [&] {
    if (!is_elf(content))
      throw Failure(ErrorCode::BadFile, "it is not an object file", "'asm -c' makes one from a source");
    const elf::File file = elf::read(as_bytes(content));
    if (file.kind != elf::FileKind::Object)
      throw Failure(ErrorCode::BadFile, "it is a linked image, not an object file");
    return ObjectReader(file, sources).read(name, find_isa);
  });
}

Archive read_archive(const std::string& name, std::string_view content, IsaFinder find_isa, Sources& sources,
                     const MemberReader& read_member) {
  Archive archive;
  for (ArchiveMember& member : unpack_archive(name, content, read_member))
    archive.members.push_back(read_object(member.name, std::move(member.content), find_isa, sources));
  return archive;
}

}  // namespace asmkit
