#pragma once

#include "base/crc32.hpp"
#include "object/formats/elf_container.hpp"

/// The part of little-endian ELF32 that our reader and writer share, from the System V ABI. Each header lists
/// its fields once, in `for_each_field`, and is stored field by field: the host's padding and byte order do
/// not matter.
namespace asmkit::elf {

inline constexpr std::string_view magic = "\177ELF";
inline constexpr std::uint8_t class_32_bit = 1;
inline constexpr std::uint8_t little_endian = 1;
inline constexpr std::uint16_t no_machine = 0;

enum class FileType : std::uint16_t { Relocatable = 1, Executable = 2 };

struct FileHeader {
  static constexpr std::uint16_t octets = 52;

  std::uint32_t mark = 0;
  std::uint8_t word_class = class_32_bit;
  std::uint8_t byte_order = little_endian;
  std::uint8_t header_version = 1;
  std::uint8_t system = 0;
  std::uint64_t unused = 0;
  FileType type{};
  std::uint16_t machine = no_machine;
  std::uint32_t version = 1;
  std::uint32_t entry = 0;
  std::uint32_t segments_offset = 0;
  std::uint32_t sections_offset = 0;
  std::uint32_t flags = 0;
  std::uint16_t header_octets = octets;
  std::uint16_t segment_header_octets = 0;
  std::uint16_t segment_count = 0;
  std::uint16_t section_header_octets = 0;
  /// 0 if the count is too large for this field. It is then the `size` of section 0.
  std::uint16_t section_count = 0;
  /// `index_is_elsewhere` if the index is too large for this field. It is then the `link` of section 0.
  std::uint16_t names_section = 0;

  template <typename Visit>
  void for_each_field(Visit visit) {
    visit(mark, word_class, byte_order, header_version, system, unused, type, machine, version, entry,
          segments_offset, sections_offset, flags, header_octets, segment_header_octets, segment_count,
          section_header_octets, section_count, names_section);
  }
};

// Section indexes have 16 bits, and those from 0xFF00 up have special meanings.
inline constexpr std::uint16_t first_reserved_index = 0xFF00;
inline constexpr std::uint16_t absolute_index = 0xFFF1;
inline constexpr std::uint16_t index_is_elsewhere = 0xFFFF;

enum class SectionType : std::uint32_t { Null = 0, Bits = 1, Symbols = 2, Strings = 3, SymbolSections = 18 };

inline constexpr std::uint32_t section_writable = 1;
inline constexpr std::uint32_t section_allocated = 2;
inline constexpr std::uint32_t section_executable = 4;

struct SectionHeader {
  static constexpr std::uint16_t octets = 40;

  /// An offset into the section of names.
  std::uint32_t name = 0;
  SectionType type = SectionType::Null;
  std::uint32_t flags = 0;
  std::uint32_t address = 0;
  std::uint32_t offset = 0;
  std::uint32_t size = 0;
  std::uint32_t link = 0;
  std::uint32_t info = 0;
  std::uint32_t alignment = 0;
  std::uint32_t entry_octets = 0;

  template <typename Visit>
  void for_each_field(Visit visit) {
    visit(name, type, flags, address, offset, size, link, info, alignment, entry_octets);
  }
};

// Our own section. It begins with the mark, the version and the checksum, of four octets each.
inline constexpr std::string_view record_section = ".asm";
inline constexpr std::string_view record_mark = "asm\x1A";
inline constexpr std::size_t record_header_octets = 12;

inline std::uint32_t checksum(const File& file) {
  std::uint32_t crc = crc32(file.record);
  for (const Contents& contents : file.contents) crc = crc32(contents.octets, crc);
  return crc;
}

}  // namespace asmkit::elf
