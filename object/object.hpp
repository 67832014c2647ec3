#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/expression.hpp"
#include "base/source.hpp"
#include "isa/isa.hpp"
#include "object/test_directive.hpp"

// An object is one assembled source file whose addresses are not known yet. It holds the cells of each
// section, and for each place that needs an address, the expression that the linker must work out.

namespace asmkit {

// The values of the enumerations here are stored in objects: add at the end.

/// A position in a `Chunk`, in cells. A gap counts as one cell, whatever its length turns out to be.
using Offset = std::uint32_t;
enum class SymbolId : std::uint32_t {};
enum class SectionId : std::uint32_t { None = UINT32_MAX };

/// An expression, as a stretch of `Object::terms`.
struct TermRange {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
};

/// A number, or an expression that only the linker can work out.
struct Value {
  std::int64_t number = 0;
  TermRange terms{};

  [[nodiscard]] bool known() const { return terms.count == 0; }
};

/// An operand or cell that the linker must fill in.
struct Fixup {
  /// Of the instruction or cell, not of the field within it.
  Offset offset = 0;
  FieldId field{};
  TermRange value;
  Location location;
};

enum class GapKind : std::uint8_t {
  /// `amount` cells.
  Fill,
  /// Up to address `amount`, if that lies ahead.
  FillTo,
  /// Up to the next multiple of `amount`.
  Align,
};

/// A run of equal cells whose length the linker works out. It holds one placeholder cell in its chunk, so
/// that the labels on its two sides have different offsets.
struct Gap {
  Offset offset = 0;
  GapKind kind = GapKind::Fill;
  Value amount;
  Value fill;
  Location location;
};

enum class Content : std::uint8_t {
  Instruction,
  /// A mnemonic written without the operand that it takes.
  BareOpcode,
  Data,
  Gap,
};

constexpr bool is_code(Content content) {
  return content == Content::Instruction || content == Content::BareOpcode;
}

/// The token or directive that gave the cells from `offset` up to the next `Line`.
struct Line {
  Offset offset = 0;
  Content content = Content::Data;
  Location location;
};

/// A section's part of one memory. All lists are in order of offset.
struct Chunk {
  Bytes octets;
  std::vector<Fixup> fixups;
  std::vector<Gap> gaps;
  std::vector<Line> lines;
};

/// When the linker may leave a section out.
enum class Retention : std::uint8_t {
  /// Dropped by `--gc-sections` if nothing reaches it.
  Normal,
  Keep,
  /// Laid out after everything else, and only if something reaches it.
  Library,
  /// Part of a `%test` block: like `Library`, but after those. Object files do not store it.
  Test,
};

/// A directive of a `%test` block.
struct TestDirective {
  TestAction action = TestAction::Begin;
  /// Of its marker.
  Offset offset = 0;
  std::vector<Value> values{};
  /// Its quoted text, as octets.
  std::string_view text{};
  Location location;
};

enum class WordNoteKind : std::uint8_t {
  /// A `%routine` or `%effect` begins, and with it a stack that has no names.
  Entry,
  /// The next of its inputs, bottom first.
  Input,
  /// An input that has the name of an earlier one, so that the name reaches neither.
  RepeatedInput,
  /// A word of its picture that stands for any number of inputs.
  VaryingInputs,
  /// `=name`, or one name of `=a,b`.
  Name,
  /// `@name` and `rot:@name`. The octet at the note's offset is the instruction for a depth of 0.
  Copy,
  Rotate,
  /// The label `symbol` comes after the notes before this one. In `=a :again` a jump to the label names
  /// nothing, while in `:again =a` it does, and the offsets are the same.
  Label,
};

/// A token that names a word of the stack, or uses such a name. The linker works out the depths.
struct WordNote {
  WordNoteKind kind = WordNoteKind::Entry;
  Offset offset = 0;
  std::string_view name{};
  /// For a name that a macro made private: the symbol of its `%local`.
  std::optional<SymbolId> symbol{};
  Location location;
  /// For a `Name`: how many words lie above the one that gets it.
  std::uint8_t depth = 0;

  [[nodiscard]] bool is_use() const { return kind == WordNoteKind::Copy || kind == WordNoteKind::Rotate; }
};

struct Section {
  /// Empty for what stands before any `%section`. A routine's section has the routine's name.
  std::string_view name;
  Location location;
  Retention retention = Retention::Normal;
  /// Execution can run on past the last instruction.
  bool falls_through = true;
  /// From `%reserve`. It has only a fill of data memory, which lies past the end of the image.
  bool reserved = false;
  /// From `at` and `data_at`.
  PerMemory<std::optional<Address>> address;
  PerMemory<Chunk> chunks;
  std::vector<TestDirective> test_directives{};
  /// For the section in which a test begins. Of several tests with one identity, only the first is linked.
  std::string_view test_identity{};
  /// A `%routine` cuts the section that it stands in into pieces, each a `Section`, so that it can be dropped
  /// alone. For all pieces but the first, this is the first. They are laid out one after the other.
  SectionId first_piece = SectionId::None;
  /// It is all that stands between a `%routine` and its `%endroutine`.
  bool is_routine = false;
  /// It is a routine with an error, so its instructions may not be those meant. Object files do not store
  /// this.
  bool faulty = false;
  /// In the order of the source.
  std::vector<WordNote> word_notes{};
};

/// Who can name a label: every file, only its own, or (as with `+`) only the code around it.
enum class Binding : std::uint8_t { Global, Local, Anonymous };

struct Symbol {
  std::string_view name;
  SectionId section = SectionId::None;
  PerMemory<Offset> offset;
  /// Where it is defined.
  Location location;
  Binding binding = Binding::Global;
  /// A label has an address in both memories; this is the one that the first cell after it went to.
  Memory memory = Memory::Program;
  /// Undefined, and a constant has the same name: a likely mix-up, worth a hint.
  bool names_constant = false;
  /// From `%weak`. One that is `Local` too has given way to another definition in its own source.
  bool weak = false;

  [[nodiscard]] bool defined() const { return section != SectionId::None; }
};

/// A name for a number. It changes no cell, and is kept for the map and the debugger.
struct NamedValue {
  std::string_view name;
  std::int64_t value = 0;

  friend bool operator==(const NamedValue&, const NamedValue&) = default;
};

/// An `%assert` that needs addresses, so that the linker must check it.
struct Assertion {
  SectionId section{};
  TermRange condition;
  std::string_view message;
  Location location;
};

enum class AnnotationKind : std::uint8_t {
  Effect,
  Allow,
  /// A token such as `HEAD` that was read as a hex number. It is an error if another file has such a label.
  HexToken,
  /// One name of a `%targets`, at the computed call or jump that it is for.
  Target,
  /// A `%max_cycles`, at the start of its routine. The text is the number, in decimal.
  MaxCycles,
};

/// A directive that changes no cell, kept for the checker.
struct Annotation {
  AnnotationKind kind = AnnotationKind::Effect;
  SectionId section{};
  Offset offset = 0;
  std::string_view text;
  Location location;
  /// For a `Target`: the address of the label that it names.
  TermRange label{};
};

/// What one source file assembles to. Its text lives in the run's `Sources`.
struct Object {
  const Isa* isa = nullptr;
  std::string name;
  std::vector<Section> sections;
  std::vector<Symbol> symbols;
  std::vector<Term> terms;
  std::vector<Assertion> assertions;
  std::vector<Annotation> annotations;
  std::vector<NamedValue> constants;
  /// The output that the source asks for, if any. Object files do not store it.
  std::string output;
  /// An error kept the assembler from some text, which may define any label. Object files do not store this.
  bool incomplete = false;

  [[nodiscard]] Expression expression(TermRange range) const {
    return Expression(terms).subspan(range.first, range.count);
  }
  /// Whether a defined label is one of the standard library's routines.
  [[nodiscard]] bool is_standard(const Symbol& symbol) const {
    const Section& section = sections[index_of(symbol.section)];
    return section.retention == Retention::Library && isa->library.owns(section.name) &&
           isa->library.owns(symbol.name);
  }
  /// Whether a defined label gives way to another of its name.
  [[nodiscard]] bool is_weak(const Symbol& symbol) const { return symbol.weak || is_standard(symbol); }
  [[nodiscard]] Offset cells(const Section& section, Memory memory) const {
    return static_cast<Offset>(section.chunks[memory].octets.size() / isa->cell_octets(memory));
  }
};

struct Archive {
  std::vector<Object> members;
};

}  // namespace asmkit
