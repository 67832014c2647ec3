#pragma once

#include <span>
#include <string>
#include <vector>

#include "object/board.hpp"
#include "object/object.hpp"

// An image is a linked program: what the memories hold when it starts. Its debug information leads back from
// addresses to the source, for the checker, the debugger and the reports.

namespace asmkit {

/// A range of addresses.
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

/// The cells that one token or directive gave.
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
  /// Why `--gc-sections` kept it; empty without that flag.
  std::string kept_because{};
  bool reserved = false;
};

/// Instructions that have shorter forms, which `--relax` did not use.
struct KeptSizes {
  Extent extent;
  std::string_view reason;
  /// The source that gave the reason.
  Location location;
};

struct ImageAnnotation {
  AnnotationKind kind = AnnotationKind::Effect;
  Address address = 0;
  std::string_view text;
  Location location;
};

/// One name of a `%targets`.
struct ImageTarget {
  /// Of the computed call or jump.
  Address address = 0;
  /// Where the name lets it go, as an index in `DebugInfo::target_lists`.
  std::size_t list = 0;
};

/// An operand or cell that holds a label's address, or that plus a number. A jump to a label of code is none.
struct LabelUse {
  /// Where the instruction or cell is.
  Memory memory = Memory::Program;
  Address address = 0;
  /// The label, as an index in `DebugInfo::symbols`, and which of its two addresses is meant.
  std::size_t symbol = 0;
  Memory named = Memory::Program;
  std::int64_t offset = 0;
  /// The memory of the first cell after the label.
  Memory stands_on = Memory::Program;
};

struct ImageTestDirective {
  TestAction action = TestAction::Begin;
  /// Of its marker.
  Address address = 0;
  std::vector<std::int64_t> values;
  std::string_view text;
  Location location;
};

/// The code of a `%routine`.
struct ImageRoutine {
  std::string_view name;
  Extent extent;
  Location location;
};

struct NamedWord {
  std::string_view name;
  /// How many words lie above it on the stack.
  std::uint32_t depth = 0;

  friend bool operator==(const NamedWord&, const NamedWord&) = default;
  friend bool operator<(const NamedWord& a, const NamedWord& b) {
    return a.depth != b.depth ? a.depth < b.depth : a.name < b.name;
  }
};

/// The names that words of the stack have just before each instruction.
struct WordNames {
  struct At {
    Address address = 0;
    /// An index into `stacks`.
    std::uint32_t stack = 0;
  };
  /// Each is in order of depth. Instructions with the same names share one.
  std::vector<std::vector<NamedWord>> stacks;
  /// By address. Those with no names are left out.
  std::vector<At> instructions;
  /// The same where control runs off the end of the program or of a routine. Files do not store these.
  std::vector<At> ends;

  [[nodiscard]] std::span<const NamedWord> at(Address address) const;
  [[nodiscard]] std::span<const NamedWord> at_end(Address address) const;
};

/// What leads from cells back to the source. Empty for an image read from a raw format.
struct DebugInfo {
  /// Named labels, by program address and then in source order.
  std::vector<ImageSymbol> symbols;
  /// By address.
  PerMemory<std::vector<ImageLine>> lines;
  std::vector<ImageAnnotation> annotations;
  /// By name. One name can have a value in each of several files.
  std::vector<NamedValue> constants;
  WordNames word_names;

  // Only the linker gives these; ELF images do not store them.
  std::vector<ImageSection> sections;
  /// By address.
  std::vector<ImageRoutine> routines;
  std::vector<KeptSizes> kept_sizes;
  /// The program labels that are used as values. A computed jump may go to any of them.
  std::vector<Address> taken_addresses;
  /// By memory and address. Only named labels count.
  std::vector<LabelUse> label_uses;
  /// By address.
  std::vector<ImageTarget> targets;
  /// Program addresses. Many jumps may share a table, so its entries are listed only once.
  std::vector<std::vector<Address>> target_lists;
  /// The weak labels that gave way to others. Their code is meant to go unused.
  std::vector<Address> replaced_addresses;
  /// In the order of the sources. Only a test build has any.
  std::vector<ImageTestDirective> test_directives;

  [[nodiscard]] const ImageLine* line_at(Memory memory, Address address) const;
  /// The last program label at or before an address. For an instruction, labels that stand on data (a patched
  /// operand, say) are passed over.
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
  /// If program memory is loaded `in_blocks`: those blocks, in the order of their file.
  std::vector<Extent> blocks;
  /// The board that it was linked for, which tells the checker what is on each bus. No file stores it.
  Board board{};
  /// One past the last data word that `%reserve` sets aside, or 0. Those words have no octets and no lines.
  Address reserved_end = 0;

  [[nodiscard]] Address cells(Memory memory) const {
    return octets[memory].size() / isa->cell_octets(memory);
  }
  /// What the program needs of a memory: its cells, and any reserved ones after them.
  [[nodiscard]] Address needed_cells(Memory memory) const;
  /// Whether the label names reserved words.
  [[nodiscard]] bool is_reserved(const ImageSymbol& symbol) const;
  /// The size of the board's memory: as given, or else the default. Throws Failure if the image is larger.
  [[nodiscard]] Address board_cells(Memory memory) const;
  [[nodiscard]] std::uint64_t cell(Memory memory, Address address) const {
    const std::size_t width = isa->cell_octets(memory);
    return load_little(ByteView(octets[memory]).subspan(address * width, width));
  }
};

}  // namespace asmkit
