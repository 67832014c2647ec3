#include "object/formats/image_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/sw.hpp"

namespace asmkit {
namespace {

constexpr std::size_t record_octets = 16;

void append_hex(std::string& text, std::uint64_t value, std::size_t octets) {
  for (std::size_t digit = 2 * octets; digit-- > 0;) text += "0123456789ABCDEF"[(value >> (4 * digit)) & 0xF];
}

/// The body of an Intel or Motorola record, and the sum that its last octet is made from.
std::uint8_t append_record(std::string& text, ByteView head, ByteView payload) {
  unsigned sum = 0;
  for (const ByteView part : {head, payload}) {
    for (const std::uint8_t octet : part) append_hex(text, octet, 1);
    sum = std::accumulate(part.begin(), part.end(), sum);
  }
  return static_cast<std::uint8_t>(sum);
}

Bytes big_endian(std::uint64_t value, std::size_t octets) {
  Bytes bytes;
  append_little(bytes, value, octets);
  std::ranges::reverse(bytes);
  return bytes;
}

Bytes with_big_endian_cells(ByteView octets, std::size_t width) {
  Bytes swapped(octets.begin(), octets.end());
  for (std::size_t at = 0; at < swapped.size(); at += width)
    std::ranges::reverse(std::span(swapped).subspan(at, width));
  return swapped;
}

/// Addresses count units of `unit_octets`, and a record holds `per_record` octets.
std::string write_ihex(ByteView octets, std::size_t unit_octets, std::size_t per_record) {
  enum RecordType : std::uint8_t { Data = 0, End = 1, UpperAddress = 4 };
  std::string text;
  const auto record = [&text](RecordType type, Address address, ByteView payload) {
    text += ':';
    const Bytes head = big_endian((payload.size() << 24) | ((address & 0xFFFF) << 8) | type, 4);
    append_hex(text, 0U - append_record(text, head, payload), 1);
    text += '\n';
  };
  for (std::size_t at = 0; at < octets.size(); at += per_record) {
    const Address address = at / unit_octets;
    if (address != 0 && address % 0x10000 == 0) record(UpperAddress, 0, big_endian(address >> 16, 2));
    record(Data, address, octets.subspan(at, std::min(per_record, octets.size() - at)));
  }
  record(End, 0, {});
  return text;
}

std::string write_srec(ByteView octets, std::string_view title) {
  std::string text;
  const auto record = [&text](std::size_t type, Address address, std::size_t address_octets,
                              ByteView payload) {
    text += fmt::format("S{}", type);
    const Bytes head = big_endian(((address_octets + payload.size() + 1) << (8 * address_octets)) | address,
                                  address_octets + 1);
    append_hex(text, 0xFFU - append_record(text, head, payload), 1);
    text += '\n';
  };
  const std::size_t width = octets.size() <= 0x10000 ? 2 : (octets.size() <= 0x1000000 ? 3 : 4);
  record(0, 0, 2, as_bytes(title));
  for (std::size_t at = 0; at < octets.size(); at += record_octets) {
    record(width - 1, at, width, octets.subspan(at, std::min(record_octets, octets.size() - at)));
  }
  record(11 - width, 0, width, {});
  return text;
}

std::string write_cell_list(const Image& image, Memory memory, std::string_view after_each) {
  std::string text;
  const std::size_t width = image.isa->cell_octets(memory);
  text.reserve(image.cells(memory) * (2 * width + after_each.size()));
  for (Address address = 0; address < image.cells(memory); ++address) {
    append_hex(text, image.cell(memory, address), width);
    text += after_each;
  }
  return text;
}

std::string write_mif(const Image& image, Memory memory) {
  const std::size_t width = image.isa->cell_octets(memory);
  const Address cells = image.cells(memory);
  const Address depth = std::max<Address>({cells, image.fitted[memory].value_or(0), 1});
  std::string text = fmt::format(
      "DEPTH = {};\nWIDTH = {};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n", depth, 8 * width);
  for (Address address = 0; address < cells; ++address) {
    text += fmt::format("{:04X} : {:0{}X};\n", address, image.cell(memory, address), 2 * width);
  }
  if (cells + 1 == depth) text += fmt::format("{:04X} : {:0{}X};\n", cells, 0, 2 * width);
  if (cells + 1 < depth) text += fmt::format("[{:04X}..{:04X}] : {:0{}X};\n", cells, depth - 1, 0, 2 * width);
  return text + "END;\n";
}

std::string write_coe(const Image& image, Memory memory) {
  std::string cells = image.cells(memory) == 0 ? "0,\n" : write_cell_list(image, memory, ",\n");
  cells[cells.size() - 2] = ';';
  return "memory_initialization_radix=16;\nmemory_initialization_vector=\n" + cells;
}

Image from_origin(const Image& whole, Memory memory) {
  Image image;
  image.isa = whole.isa;
  const Address skipped = std::min(whole.isa->memories[memory].origin, whole.cells(memory));
  const ByteView octets = ByteView(whole.octets[memory]).subspan(skipped * whole.isa->cell_octets(memory));
  image.octets[memory].assign(octets.begin(), octets.end());
  return image;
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

std::string write_memory(const Image& whole, Memory memory, Format format, Padding /*padding*/) {
  const Address origin = whole.isa->memories[memory].origin;
  const Image shifted = origin == 0 ? Image{} : from_origin(whole, memory);
  const Image& image = origin == 0 ? whole : shifted;
  const ByteView octets = image.octets[memory];
  const std::size_t width = image.isa->cell_octets(memory);
  switch (format) {
    case Format::BinBigEndian: return std::string(as_text(with_big_endian_cells(octets, width)));
    case Format::HexList: return write_cell_list(image, memory, "\n");
    case Format::Ihex: return write_ihex(octets, 1, record_octets);
    case Format::IhexWords: return write_ihex(with_big_endian_cells(octets, width), width, width);
    case Format::Srec: return write_srec(octets, name_of(memory));
    case Format::Mif: return write_mif(image, memory);
    case Format::Sw: return write_sw(whole, memory);
    case Format::Coe: return write_coe(image, memory);
    default: return std::string(as_text(octets));
  }
}

}  // namespace asmkit
