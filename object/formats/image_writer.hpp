#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "object/image.hpp"

namespace asmkit {

enum class Format : std::uint8_t { Bin, BinBigEndian, HexList, Ihex, IhexWords, Srec, Mif, Coe, Elf, Sw };

struct FormatInfo {
  Format id;
  std::string_view name;
  /// Separated by spaces; the first is the usual one.
  std::string_view extensions;
};

inline constexpr auto all_formats = std::to_array<FormatInfo>({
    {Format::Bin, "bin", ".bin"},
    {Format::BinBigEndian, "bin-big-endian", ".bin"},
    {Format::HexList, "hex-list", ".mem .memh .vmem .hex-list .hexlist"},
    {Format::Ihex, "ihex", ".hex .ihex .ihx"},
    {Format::IhexWords, "ihex-words", ".hex"},
    {Format::Srec, "srec", ".srec .s19 .s28 .s37 .mot"},
    {Format::Mif, "mif", ".mif"},
    {Format::Coe, "coe", ".coe"},
    {Format::Elf, "elf", ".elf"},
    {Format::Sw, "sw", ".sw"},
});

std::optional<Format> format_named(std::string_view name);
std::optional<Format> format_of_path(std::string_view path);
std::string_view usual_extension(Format format);

/// Where the data image goes when only the program image is named: foo.data.bin for foo.bin.
std::string data_path_for(std::string_view program_path);

/// From --pad and --fill.
struct Padding {
  /// Write every cell of the board's memory, not just up to the last one in use.
  bool to_full_size = false;
  /// The value of those added cells, and of the unused range of a mif file.
  std::int64_t fill = 0;
};

/// Turns little-endian cells into big-endian ones, or back.
Bytes with_cells_reversed(ByteView octets, std::size_t cell_octets);

/// One memory in any format but ELF, which holds both. An empty memory gives a valid file too. Throws
/// Failure.
std::string write_memory(const Image& image, Memory memory, Format format, Padding padding = {});

}  // namespace asmkit
