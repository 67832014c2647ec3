// Loads one memory from an image file, whether we wrote it or another tool did. File names say little (a .hex
// file may be Intel HEX or a hex list), so the text formats can also be told by their contents.

#include "object/formats/image_reader.hpp"

#include <fmt/format.h>

#include "base/encoding.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/hex_list.hpp"
#include "object/formats/hex_records.hpp"

namespace asmkit {
namespace {

/// The start of a file as text, without an item that the cut goes through.
std::string decoded_start(std::string_view content) {
  constexpr std::size_t sample_octets = 16384;
  std::string text = decode_text(std::string(content.substr(0, sample_octets))).text;
  if (content.size() > sample_octets) {
    text.pop_back();  // the line end that decoding adds
    text.resize(text.find_last_of(" \t\n") + 1);
  }
  return text;
}

/// Whether a line begins with `keyword`, which is in lower case, and an equals sign.
bool has_setting(std::string_view text, std::string_view keyword) {
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t equals = line.find('=');
    if (equals != std::string_view::npos && to_lower(trim(line.substr(0, equals))) == keyword) return true;
  }
  return false;
}

Bytes read_text_cells(const Isa& isa, Memory memory, Format format, FileId file, Sources& sources,
                      Diagnostics& diagnostics) {
  TextItems items(sources.file(file).text(), sources.add_origin({file, OriginKind::File, {}, 0}));
  Bytes octets;
  if (format == Format::HexList) {
    octets = read_hex_list(isa, memory, items, diagnostics);
  } else if (format == Format::Srec) {
    octets = read_srec(isa, memory, items);
  } else {
    octets =
        read_ihex(isa, memory, format == Format::IhexWords ? AddressUnit::Cell : AddressUnit::Octet, items);
  }
  if (items.in_open_comment()) items.fail("this comment has no end");
  // A data image may well be empty. An empty program is what a failed conversion or download leaves.
  if (octets.empty() && memory == Memory::Program) throw no_program_in(sources.file(file).name());
  return octets;
}

Bytes read_cells(const Isa& isa, Memory memory, Format format, const std::string& name, std::string content,
                 Sources& sources, Diagnostics& diagnostics) {
  switch (format) {
    case Format::Bin:
    case Format::BinBigEndian: {
      if (content.size() > limits::image_octets)
        throw Failure(ErrorCode::Limit, quote_path(name) + ": " + isa.too_large(memory));
      const ByteView octets = as_bytes(content);
      return format == Format::Bin ? Bytes(octets.begin(), octets.end())
                                   : with_cells_reversed(octets, isa.cell_octets(memory));
    }
    case Format::HexList:
    case Format::Ihex:
    case Format::IhexWords:
    case Format::Srec:
      return read_text_cells(isa, memory, format, add_text_file(sources, name, std::move(content)), sources,
                             diagnostics);
    default:
      throw Failure(ErrorCode::Unsupported,
                    fmt::format("{}: a {} memory cannot be loaded from a file in the {} format",
                                quote_path(name), name_of(memory), all_formats[index_of(format)].name),
                    "use bin, hex-list, ihex or srec, or one ELF image for both memories");
  }
}

}  // namespace

Failure no_program_in(const std::string& name) {
  return {ErrorCode::BadFile, quote_path(name) + " is empty: it holds no program"};
}

std::optional<Format> sniff_text_format(std::string_view content) {
  const std::string text = decoded_start(content);
  if (TextItems items(text); items.next()) {
    if (looks_like_ihex_record(items.item())) return Format::Ihex;
    if (looks_like_srec_record(items.item())) return Format::Srec;
  }
  if (looks_like_hex_list(text)) return Format::HexList;
  if (has_setting(text, "depth") && has_setting(text, "data_radix")) return Format::Mif;
  if (has_setting(text, "memory_initialization_radix")) return Format::Coe;
  return std::nullopt;
}

Bytes read_memory(const Isa& isa, Memory memory, Format format, const std::string& name, std::string content,
                  Sources& sources, Diagnostics& diagnostics) {
  Bytes octets = read_cells(isa, memory, format, name, std::move(content), sources, diagnostics);
  if (octets.size() % isa.cell_octets(memory) != 0) {
    throw Failure(ErrorCode::BadFile,
                  fmt::format("{} is no {} image: it has {}, and a {} is {}", quote_path(name),
                              name_of(memory), count_of(octets.size(), "octet"),
                              isa.memories[memory].cell_name, isa.cell_octets(memory)));
  }
  // A file begins at the memory's origin, and an Image at address 0.
  if (!octets.empty())
    octets.insert(octets.begin(), isa.memories[memory].origin * isa.cell_octets(memory), 0);
  if (octets.size() > isa.most_octets(memory)) {
    throw Failure(ErrorCode::Layout,
                  fmt::format("{} runs past the end of {} memory", quote_path(name), name_of(memory)));
  }
  return octets;
}

}  // namespace asmkit
