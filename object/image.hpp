#pragma once

#include <string>
#include <vector>

#include "object/object.hpp"

namespace asmkit {

struct Extent {
  Address start = 0;
  Address size = 0;

  [[nodiscard]] Address end() const { return start + size; }
  [[nodiscard]] bool contains(Address address) const { return address - start < size; }
};

struct ImageSymbol {
  std::string_view name;
  PerMemory<Address> address;
  Binding binding = Binding::Global;
  Memory memory = Memory::Program;
  Location location;
};

struct ImageLine {
  Extent extent;
  Content content = Content::Data;
  Location location;
  /// The link failed to work out an operand here, so its octets mean nothing. Files do not store this.
  bool unresolved = false;

  [[nodiscard]] bool is_code() const { return asmkit::is_code(content); }
};

struct ImageSection {
  std::string_view name;
  std::string object;
  /// For a dropped section, only the sizes mean anything.
  PerMemory<Extent> extent;
  Retention retention = Retention::Normal;
  bool dropped = false;
};

struct ImageAnnotation {
  AnnotationKind kind = AnnotationKind::Effect;
  Address address = 0;
  std::string_view text;
  Location location;
};

/// What links cells to the source. Empty for an image read from a raw format.
struct DebugInfo {
  /// Named labels, by program address and then in source order.
  std::vector<ImageSymbol> symbols;
  /// By address.
  PerMemory<std::vector<ImageLine>> lines;
  std::vector<ImageAnnotation> annotations;
  /// By name. One name can have a value in each of several files.
  std::vector<NamedValue> constants;

  // Only the linker gives these; ELF images do not store them.
  std::vector<ImageSection> sections;
  /// Program addresses that are used as numbers, so that control may reach them in ways no one can follow.
  std::vector<Address> taken_addresses;

  [[nodiscard]] const ImageLine* line_at(Memory memory, Address address) const;
  /// The last label of code at or before a program address. One on an operand or a table does not name the
  /// instructions after it.
  [[nodiscard]] const ImageSymbol* symbol_before(Address address) const;
  /// Of several with one name, a global one comes first.
  [[nodiscard]] const ImageSymbol* find_symbol(std::string_view name) const;
  [[nodiscard]] std::vector<std::int64_t> values_of(std::string_view constant) const;
  /// "name", "name+3", or with no label before it "0x0012".
  [[nodiscard]] std::string name_address(Address address) const;
};

/// The contents of the memories from address 0, each cell little-endian.
struct Image {
  const Isa* isa = nullptr;
  PerMemory<Bytes> octets;
  /// The board's memories in cells, where they were given.
  PerMemory<std::optional<Address>> fitted;
  DebugInfo debug;
  /// Where program memory has an origin: the parts of it that are loaded, in the order of their file.
  std::vector<Extent> blocks;

  [[nodiscard]] Address cells(Memory memory) const {
    return octets[memory].size() / isa->cell_octets(memory);
  }
  /// The memory that it runs in: as fitted, or else as usual. Throws Failure if it does not fit.
  [[nodiscard]] Address board_cells(Memory memory) const;
  [[nodiscard]] std::uint64_t cell(Memory memory, Address address) const {
    const std::size_t width = isa->cell_octets(memory);
    return load_little(ByteView(octets[memory]).subspan(address * width, width));
  }
};

}  // namespace asmkit
