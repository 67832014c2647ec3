#pragma once

#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "isa/isa.hpp"

/// The ELF and `ar` wrappers, through libelf. What they hold is described in docs/file-formats.md.
namespace asmkit::elf {

enum class FileKind : std::uint8_t { Object, Image };

struct Contents {
  std::string name;
  Memory memory = Memory::Program;
  ByteView octets;
};

/// For `nm`, `readelf` and `ar`'s index. Our own tools read the record.
struct ListedSymbol {
  std::string_view name;
  bool global = false;
  bool defined = false;
  /// Index into the contents, if it lies in any.
  std::optional<std::size_t> contents;
  std::uint64_t octet_offset = 0;
};

struct File {
  FileKind kind = FileKind::Object;
  std::vector<Contents> contents;
  std::vector<ListedSymbol> symbols;
  ByteView record;
};

std::string write(const File& file);

/// The views point into `bytes`. Symbols are not read. Throws Failure with a cause that does not name the
/// file.
File read(std::span<char> bytes);

struct Member {
  std::string name;
  std::string content;
};

/// Throws as `read` does.
std::vector<Member> read_archive(std::span<char> bytes);

}  // namespace asmkit::elf
