// Finds the record and the cells in an ELF file. The file may be damaged, or rewritten by `objcopy` or
// `strip`, so nothing is assumed of its layout, and every offset goes through `part_of`.

#include <fmt/format.h>

#include "object/formats/elf_layout.hpp"
#include "object/formats/stored_common.hpp"

namespace asmkit {
namespace elf {
namespace {

constexpr std::string_view bad_section_table = "its section table is malformed or cut short";

Failure foreign(ErrorCode code) {
  return {code, "it is an ELF file from another toolchain or for another processor"};
}

ByteView part_of(ByteView whole, std::uint64_t offset, std::uint64_t size, std::string_view complaint) {
  if (offset > whole.size() || size > whole.size() - offset) throw damaged(complaint);
  return whole.subspan(offset, size);
}

/// `octets` are at least as many as the header has.
template <typename Header>
Header load_header(ByteView octets) {
  const auto load_field = [&octets]<typename Field>(Field& field) {
    field = static_cast<Field>(load_little(octets.first(sizeof field)));
    octets = octets.subspan(sizeof field);
  };
  Header header;
  header.for_each_field([&](auto&... field) { (load_field(field), ...); });
  return header;
}

FileHeader read_file_header(ByteView whole) {
  constexpr std::string_view complaint = "its ELF header is malformed or cut short";
  const auto header = load_header<FileHeader>(part_of(whole, 0, FileHeader::octets, complaint));
  if (!is_elf(as_text(whole)) || header.header_version != 1) throw damaged(complaint);
  if (header.word_class != class_32_bit || header.byte_order != little_endian || header.machine != no_machine)
    throw foreign(ErrorCode::WrongTarget);
  if (header.type != FileType::Relocatable && header.type != FileType::Executable)
    throw foreign(ErrorCode::BadFile);
  return header;
}

/// There is at least one.
std::vector<SectionHeader> read_section_headers(ByteView whole, const FileHeader& header) {
  if (header.sections_offset == 0 || header.section_header_octets != SectionHeader::octets)
    throw damaged(bad_section_table);
  const auto table_of = [&](std::uint64_t count) {
    return part_of(whole, header.sections_offset, count * SectionHeader::octets, bad_section_table);
  };
  const std::uint32_t count =
      header.section_count != 0 ? header.section_count : load_header<SectionHeader>(table_of(1)).size;
  if (count == 0) throw damaged(bad_section_table);
  std::vector<SectionHeader> sections;
  for (ByteView rest = table_of(count); !rest.empty(); rest = rest.subspan(SectionHeader::octets))
    sections.push_back(load_header<SectionHeader>(rest));
  return sections;
}

std::string_view read_section_names(ByteView whole, const FileHeader& header,
                                    std::span<const SectionHeader> sections) {
  const std::size_t index =
      header.names_section == index_is_elsewhere ? sections[0].link : header.names_section;
  if (index >= sections.size() || sections[index].type != SectionType::Strings)
    throw damaged(bad_section_table);
  return as_text(part_of(whole, sections[index].offset, sections[index].size, "a section is cut short"));
}

bool is_record_section(const SectionHeader& section, std::string_view names) {
  if (section.name >= names.size()) throw damaged("a section has no name");
  const std::string_view start = names.substr(section.name, record_section.size() + 1);
  return start.substr(0, start.find('\0')) == record_section;
}

/// Checks the header of the .asm section against the rest of `file`, and fills in the version and the record.
void open_record(ByteView section, File& file) {
  if (section.size() < record_header_octets || !as_text(section).starts_with(record_mark))
    throw damaged("its .asm section is missing or malformed");
  const std::uint64_t version = load_little(section.subspan(4, 4));
  const std::uint64_t expected = load_little(section.subspan(8, 4));
  if (version > index_of(Version::Newest)) {
    throw Failure(ErrorCode::Unsupported,
                  fmt::format("it has format version {}, and this release reads up to version {}", version,
                              index_of(Version::Newest)),
                  "use a newer release, or assemble it again");
  }
  file.version = static_cast<Version>(version);
  file.record = section.subspan(record_header_octets);
#ifdef FUZZING_BUILD_UNSAFE_FOR_PRODUCTION
  if (expected != 0) return;  // a fuzzer cannot guess checksums
#endif
  if (version == 0 || checksum(file) != expected) throw damaged("its checksum is wrong");
}

}  // namespace

File read(ByteView whole) {
  const FileHeader header = read_file_header(whole);
  const std::vector<SectionHeader> sections = read_section_headers(whole, header);
  const std::string_view names = read_section_names(whole, header, sections);
  File file{header.type == FileType::Relocatable ? FileKind::Object : FileKind::Image};
  std::optional<ByteView> record;
  std::uint64_t total_octets = 0;
  for (const SectionHeader& section : sections) {
    if (section.type != SectionType::Bits) continue;
    const ByteView octets = part_of(whole, section.offset, section.size, "a section is cut short");
    // Sections that shared their octets could make a small file take any amount of time and memory.
    total_octets += octets.size();
    if (total_octets > whole.size()) throw damaged("its sections overlap");
    if (is_record_section(section, names)) record = octets;
    if ((section.flags & section_allocated) == 0) continue;
    file.contents.push_back(
        {"", (section.flags & section_executable) != 0 ? Memory::Program : Memory::Data, octets});
  }
  if (!record) throw foreign(ErrorCode::BadFile);
  open_record(*record, file);
  return file;
}

}  // namespace elf

bool is_elf(std::string_view content) { return content.starts_with(elf::magic); }

bool is_object(std::string_view content) {
  constexpr std::size_t type_offset = 16;
  return is_elf(content) && content.size() > type_offset &&
         content[type_offset] == static_cast<char>(elf::FileType::Relocatable);
}

}  // namespace asmkit
