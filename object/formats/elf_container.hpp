#pragma once

#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "isa/isa.hpp"

/// Objects and linked images are ELF files, so that `ar`, `nm` and `objcopy` work on them. ELF is only the
/// wrapper: our own tools read the cells and the "record", a section that holds all the rest in our own
/// encoding. See docs/file-formats.md.
namespace asmkit::elf {

/// ELF has one address space, so an image shows its data memory here, above the largest program.
inline constexpr std::uint32_t data_window = 0x40000000;

/// A file is written with the lowest version that can hold it, so that older releases open all that they can.
enum class Version : std::uint8_t {
  First = 1,
  /// An object may hold weak labels, annotations of the kind `HexToken`, routines and word notes. An image
  /// has the names of words.
  Second = 2,
  Newest = Second,
};

enum class FileKind : std::uint8_t { Object, Image };

/// An ELF section with cells of one memory.
struct Contents {
  /// Left empty by `read`.
  std::string name;
  Memory memory = Memory::Program;
  ByteView octets;
};

/// A label as `nm`, `readelf` and `ar`'s index show it. Our own tools take labels from the record.
struct ListedSymbol {
  std::string_view name;
  bool global = false;
  bool defined = false;
  /// Index into `File::contents`; nothing if its section has no cells.
  std::optional<std::size_t> contents;
  std::uint64_t octet_offset = 0;
  bool weak = false;
};

struct File {
  FileKind kind = FileKind::Object;
  Version version = Version::First;
  std::vector<Contents> contents{};
  /// Left empty by `read`.
  std::vector<ListedSymbol> symbols{};
  ByteView record{};
};

/// Throws Failure if the file would be too large for ELF32.
std::string write(const File& file);

/// The views in the result point into `whole`. Throws Failure with a cause that does not name the file.
File read(ByteView whole);

}  // namespace asmkit::elf
