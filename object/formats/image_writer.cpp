// Writes one memory of a linked program in the formats that programmers, simulators and FPGA tools load.

#include "object/formats/image_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/hex_records.hpp"
#include "object/formats/sw.hpp"

namespace asmkit {
namespace {

/// The cells of one memory as a file holds them: from the memory's origin.
struct FileCells {
  ByteView octets;
  std::size_t width = 1;

  [[nodiscard]] Address count() const { return octets.size() / width; }
  [[nodiscard]] std::uint64_t operator[](Address index) const {
    return load_little(octets.subspan(index * width, width));
  }
};

FileCells cells_from_origin(const Image& image, Memory memory) {
  const std::size_t width = image.isa->cell_octets(memory);
  const Address skipped = std::min(image.isa->memories[memory].origin, image.cells(memory));
  return {ByteView(image.octets[memory]).subspan(skipped * width), width};
}

void check_fill(const Isa& isa, Memory memory, std::int64_t fill) {
  const Field cell = plain_field("fill", 0, isa.memories[memory].cell_octets);
  if (cell.holds(fill)) return;
  throw Failure(ErrorCode::OutOfRange,
                fmt::format("--fill {} does not fit a {} {} ({}..{})", fill, name_of(memory),
                            isa.memories[memory].cell_name, cell.min, cell.max));
}

/// An image of just that memory, filled up to the size that the board has.
Image padded(const Image& image, Memory memory, std::int64_t fill) {
  const Isa& isa = *image.isa;
  if (isa.header_cells > 0) {
    throw Failure(ErrorCode::Unsupported,
                  fmt::format("--pad is not for {}: its files state their own length", isa.name));
  }
  const MemoryInfo& info = isa.memories[memory];
  const Address end =
      std::min<Address>(image.board_cells(memory), isa.most_octets(memory) / info.cell_octets);
  Image full;
  full.isa = &isa;
  full.fitted = image.fitted;
  full.blocks = {{info.origin, end - info.origin}};
  Bytes& octets = full.octets[memory];
  octets = image.octets[memory];
  octets.reserve(end * info.cell_octets);
  for (Address at = image.cells(memory); at < end; ++at)
    append_little(octets, static_cast<std::uint64_t>(fill), info.cell_octets);
  return full;
}

std::string write_cell_list(FileCells cells, std::string_view after_each) {
  std::string text;
  text.reserve(cells.count() * (2 * cells.width + after_each.size()));
  for (Address index = 0; index < cells.count(); ++index) {
    append_hex(text, cells[index], cells.width);
    text += after_each;
  }
  return text;
}

/// The cells from the last of `cells` up to `depth` hold `fill`. Quartus refuses a depth of 0.
std::string write_mif(FileCells cells, Address depth, std::int64_t fill) {
  const Address used = cells.count();
  depth = std::max<Address>({depth, used, 1});
  std::string text =
      fmt::format("DEPTH = {};\nWIDTH = {};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n", depth,
                  8 * cells.width);
  const auto add_line = [&](const std::string& addresses, std::uint64_t value) {
    text.append(addresses).append(" : ");
    append_hex(text, value, cells.width);
    text += ";\n";
  };
  for (Address index = 0; index < used; ++index) add_line(fmt::format("{:04X}", index), cells[index]);
  if (used < depth) {
    add_line(
        used + 1 == depth ? fmt::format("{:04X}", used) : fmt::format("[{:04X}..{:04X}]", used, depth - 1),
        static_cast<std::uint64_t>(fill));
  }
  return text + "END;\n";
}

/// The format has no way to write an empty list, so an empty memory gets one cell.
std::string write_coe(FileCells cells, std::int64_t fill) {
  std::string list = write_cell_list(cells, ",\n");
  if (!list.empty()) {
    list.resize(list.size() - 2);  // the last comma and its line end
  } else if (fill == 0) {
    list = "0";
  } else {
    append_hex(list, static_cast<std::uint64_t>(fill), cells.width);
  }
  return "memory_initialization_radix=16;\nmemory_initialization_vector=\n" + list + ";\n";
}

std::string write_cells(const Image& image, Memory memory, Format format, std::int64_t fill) {
  const FileCells cells = cells_from_origin(image, memory);
  switch (format) {
    case Format::BinBigEndian: return std::string(as_text(with_cells_reversed(cells.octets, cells.width)));
    case Format::HexList: return write_cell_list(cells, "\n");
    case Format::Ihex: return write_ihex(cells.octets, AddressUnit::Octet, cells.width);
    case Format::IhexWords:
      return write_ihex(with_cells_reversed(cells.octets, cells.width), AddressUnit::Cell, cells.width);
    case Format::Srec: return write_srec(cells.octets, name_of(memory));
    case Format::Mif: return write_mif(cells, image.fitted[memory].value_or(0), fill);
    case Format::Sw: return write_sw(image, memory);
    case Format::Coe: return write_coe(cells, fill);
    default: return std::string(as_text(cells.octets));
  }
}

}  // namespace

std::optional<Format> format_named(std::string_view name) {
  const auto* found = std::ranges::find(all_formats, name, &FormatInfo::name);
  return found == all_formats.end() ? std::nullopt : std::optional(found->id);
}

std::optional<Format> format_of_path(std::string_view path) {
  const std::string extension = to_lower(extension_of(path));
  for (const FormatInfo& format : all_formats) {
    if (std::ranges::count(words_of(format.extensions), extension) > 0) return format.id;
  }
  return std::nullopt;
}

std::string_view usual_extension(Format format) {
  return words_of(all_formats[index_of(format)].extensions)[0];
}

std::string data_path_for(std::string_view program_path) {
  return with_extension(program_path, ".data").append(extension_of(program_path));
}

Bytes with_cells_reversed(ByteView octets, std::size_t cell_octets) {
  Bytes reversed(octets.begin(), octets.end());
  for (std::size_t at = 0; at + cell_octets <= reversed.size(); at += cell_octets)
    std::ranges::reverse(std::span(reversed).subspan(at, cell_octets));
  return reversed;
}

std::string write_memory(const Image& image, Memory memory, Format format, Padding padding) {
  if (!image.isa->memories[memory].loaded) return write_cells(image, memory, format, 0);
  if (padding.to_full_size || format == Format::Mif) check_fill(*image.isa, memory, padding.fill);
  if (padding.to_full_size)
    return write_cells(padded(image, memory, padding.fill), memory, format, padding.fill);
  return write_cells(image, memory, format, padding.fill);
}

}  // namespace asmkit
