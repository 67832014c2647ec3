// Writes an ELF file in this order: the file header, the segment headers (of an image), the sections, and the
// section headers. The sections are always .strtab, .symtab and .asm, and then those with cells.

#include "base/diagnostics.hpp"
#include "object/formats/elf_layout.hpp"

namespace asmkit::elf {
namespace {

constexpr std::uint16_t strings_index = 1;
constexpr std::uint16_t symbols_index = 2;
constexpr std::uint16_t first_contents_index = 4;

struct SegmentHeader {
  static constexpr std::uint16_t octets = 32;
  static constexpr std::uint32_t loadable = 1;
  static constexpr std::uint32_t executable = 1;
  static constexpr std::uint32_t writable = 2;
  static constexpr std::uint32_t readable = 4;

  std::uint32_t type = loadable;
  std::uint32_t offset = 0;
  std::uint32_t address = 0;
  std::uint32_t size = 0;
  std::uint32_t flags = 0;
  std::uint32_t alignment = 1;

  /// ELF has both a virtual and a physical address, and a size in the file and in memory. Ours are the same.
  template <typename Visit>
  void for_each_field(Visit visit) {
    visit(type, offset, address, address, size, size, flags, alignment);
  }
};

struct SymbolEntry {
  static constexpr std::uint32_t octets = 16;
  static constexpr std::uint8_t global = 0x10;
  static constexpr std::uint8_t weak = 0x20;

  std::uint32_t name = 0;
  std::uint32_t value = 0;
  std::uint32_t size = 0;
  std::uint8_t binding = 0;
  std::uint8_t visibility = 0;
  std::uint16_t section = 0;

  template <typename Visit>
  void for_each_field(Visit visit) {
    visit(name, value, size, binding, visibility, section);
  }
};

template <typename Header>
void append_header(Bytes& out, Header header) {
  header.for_each_field(
      [&out](auto... field) { (append_little(out, static_cast<std::uint64_t>(field), sizeof field), ...); });
}

std::uint32_t file_offset(std::uint64_t octets) {
  if (octets > UINT32_MAX) throw Failure(ErrorCode::Limit, "an ELF file cannot be larger than 4 GiB");
  return static_cast<std::uint32_t>(octets);
}

std::uint64_t aligned(std::uint64_t offset, std::uint64_t alignment) {
  return (offset + alignment - 1) / alignment * alignment;
}

class ElfWriter {
 public:
  explicit ElfWriter(const File& file) : file_(file) {}

  std::string write() {
    add_section(".strtab", SectionType::Strings, {});
    add_symbol_table();
    add_record();
    for (const Contents& contents : file_.contents) add_contents(contents);
    if (has_large_index_) add_symbol_sections();
    sections_[strings_index].octets = as_bytes(strings_);  // only now has it all the names
    return serialise(lay_out());
  }

 private:
  struct Section {
    SectionHeader header;
    ByteView octets;
  };

  std::uint32_t add_string(std::string_view text) {
    const std::uint32_t offset = file_offset(strings_.size());
    strings_.append(text).push_back('\0');
    return offset;
  }

  Section& add_section(std::string_view name, SectionType type, ByteView octets) {
    return sections_.emplace_back(Section{{.name = add_string(name), .type = type, .alignment = 1}, octets});
  }

  [[nodiscard]] std::uint32_t address_of(Memory memory) const {
    return file_.kind == FileKind::Image && memory == Memory::Data ? data_window : 0;
  }

  void add_symbol(const ListedSymbol& symbol) {
    SymbolEntry entry{.name = add_string(symbol.name),
                      .value = static_cast<std::uint32_t>(symbol.octet_offset)};
    if (symbol.global) entry.binding = symbol.weak ? SymbolEntry::weak : SymbolEntry::global;
    std::size_t large_index = 0;
    if (symbol.contents) {
      entry.value += address_of(file_.contents[*symbol.contents].memory);
      const std::size_t index = first_contents_index + *symbol.contents;
      if (index >= first_reserved_index) large_index = index;
      entry.section = large_index != 0 ? index_is_elsewhere : static_cast<std::uint16_t>(index);
    } else if (symbol.defined) {
      entry.section = absolute_index;
    }
    append_header(symbols_, entry);
    append_little(symbol_sections_, large_index, 4);
    has_large_index_ = has_large_index_ || large_index != 0;
  }

  /// ELF wants the local symbols first, and the number of them in the header.
  void add_symbol_table() {
    Section& table = add_section(".symtab", SectionType::Symbols, {});
    for (const ListedSymbol& symbol : file_.symbols) {
      if (!symbol.global) add_symbol(symbol);
    }
    table.header.info = file_offset(symbols_.size()) / SymbolEntry::octets;
    for (const ListedSymbol& symbol : file_.symbols) {
      if (symbol.global) add_symbol(symbol);
    }
    table.header.link = strings_index;
    table.header.alignment = 4;
    table.header.entry_octets = SymbolEntry::octets;
    table.octets = symbols_;
  }

  /// Holds the section index of each symbol whose own 16 bits are too few for it.
  void add_symbol_sections() {
    SectionHeader& header =
        add_section(".symtab_shndx", SectionType::SymbolSections, symbol_sections_).header;
    header.link = symbols_index;
    header.alignment = 4;
    header.entry_octets = 4;
  }

  void add_record() {
    record_.assign(record_mark.begin(), record_mark.end());
    append_little(record_, static_cast<std::uint64_t>(file_.version), 4);
    append_little(record_, checksum(file_), 4);
    record_.insert(record_.end(), file_.record.begin(), file_.record.end());
    add_section(record_section, SectionType::Bits, record_);
  }

  void add_contents(const Contents& contents) {
    if (file_.kind == FileKind::Image && !contents.octets.empty()) loaded_.push_back(sections_.size());
    SectionHeader& header = add_section(contents.name, SectionType::Bits, contents.octets).header;
    header.flags =
        section_allocated | (contents.memory == Memory::Program ? section_executable : section_writable);
    header.address = address_of(contents.memory);
  }

  /// Gives each section its offset, and returns the header that describes the whole.
  FileHeader lay_out() {
    std::uint64_t end = FileHeader::octets + loaded_.size() * SegmentHeader::octets;
    for (Section& section : std::span(sections_).subspan(1)) {
      section.header.offset = file_offset(aligned(end, section.header.alignment));
      section.header.size = file_offset(section.octets.size());
      end = std::uint64_t{section.header.offset} + section.header.size;
    }
    FileHeader header;
    header.mark = static_cast<std::uint32_t>(load_little(as_bytes(magic)));
    header.type = file_.kind == FileKind::Object ? FileType::Relocatable : FileType::Executable;
    if (!loaded_.empty()) {
      header.segments_offset = FileHeader::octets;
      header.segment_header_octets = SegmentHeader::octets;
      header.segment_count = static_cast<std::uint16_t>(loaded_.size());
    }
    header.sections_offset = file_offset(aligned(end, 4));
    header.section_header_octets = SectionHeader::octets;
    header.names_section = strings_index;
    if (sections_.size() < first_reserved_index) {
      header.section_count = static_cast<std::uint16_t>(sections_.size());
    } else {
      sections_[0].header.size = static_cast<std::uint32_t>(sections_.size());
    }
    return header;
  }

  static SegmentHeader segment_for(const SectionHeader& section) {
    const bool is_code = (section.flags & section_executable) != 0;
    return {
        .offset = section.offset,
        .address = section.address,
        .size = section.size,
        .flags = SegmentHeader::readable | (is_code ? SegmentHeader::executable : SegmentHeader::writable)};
  }

  [[nodiscard]] std::string serialise(const FileHeader& header) const {
    Bytes front;
    append_header(front, header);
    for (const std::size_t index : loaded_) append_header(front, segment_for(sections_[index].header));
    Bytes section_headers;
    for (const Section& section : sections_) append_header(section_headers, section.header);

    std::string out(as_text(front));
    out.reserve(header.sections_offset + section_headers.size());
    for (const Section& section : std::span(sections_).subspan(1)) {
      out.resize(section.header.offset);
      out += as_text(section.octets);
    }
    out.resize(header.sections_offset);
    out += as_text(section_headers);
    return out;
  }

  const File& file_;
  /// The indexes of the sections that get a segment.
  std::vector<std::size_t> loaded_;
  bool has_large_index_ = false;
  Bytes record_;
  // Each of these tables begins with an entry of zeros, which stands for "none".
  std::vector<Section> sections_ = std::vector<Section>(1);
  std::string strings_ = std::string(1, '\0');
  Bytes symbols_ = Bytes(SymbolEntry::octets);
  Bytes symbol_sections_ = Bytes(4);
};

}  // namespace

std::string write(const File& file) { return ElfWriter(file).write(); }

}  // namespace asmkit::elf
