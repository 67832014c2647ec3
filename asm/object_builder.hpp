#pragma once

#include <utility>

#include "base/diagnostics.hpp"
#include "base/string_map.hpp"
#include "object/object.hpp"

namespace asmkit {

/// Thrown to give up on a source, as when it passes a limit. The error has already been reported.
struct Abandoned {};

/// Appends cells, labels and fix-ups to an Object. A value out of range is reported and still takes its
/// place, so that later addresses stay right and cause no errors of their own.
class ObjectBuilder {
 public:
  ObjectBuilder(const Isa& isa, std::string name, Location start, bool record_lines,
                Diagnostics& diagnostics);

  [[nodiscard]] const Isa& isa() const { return *object_.isa; }
  [[nodiscard]] Object& object() { return object_; }

  /// Reserves what a source of this length usually needs. Reserved memory costs nothing until it is touched,
  /// and growing a large vector is slow.
  void expect_source(std::size_t octets);

  /// Makes the section of that name current, and says whether it is new.
  bool open_section(std::string_view name, Location at);
  void resume_section(SectionId id);
  [[nodiscard]] SectionId section_id() const { return current_; }
  [[nodiscard]] Section& section() { return *section_; }
  [[nodiscard]] Offset offset(Memory memory) const { return object_.cells(*section_, memory); }

  /// Opens a section for one `%reserve`, which is kept or dropped by the same rule as the current one.
  void open_reserved_section(std::string_view name, Location at);

  /// The piece that holds the attributes of the current section.
  [[nodiscard]] Section& first_piece();
  /// The piece in which a section goes on, as routines may have cut it since `id` was current.
  [[nodiscard]] SectionId last_piece(SectionId id) const;

  /// Opens a section for a `%routine`, at this place in the current one. Returns the section that goes on
  /// after it.
  SectionId begin_routine(std::string_view name, Location at);
  /// Appends a note at the present offset.
  void word_note(WordNoteKind kind, std::string_view name, std::optional<SymbolId> symbol, Location at);
  /// Whether each token's place is kept from now on. Returns what held before.
  bool record_lines(bool wanted) { return std::exchange(record_lines_, wanted); }

  /// Opens a section for a `%test` block. Until `end_test`, every name of a section is a new one.
  void begin_test(Location at);
  void resume_test() { resume_section(test_section_); }
  void end_test();
  /// Appends the directive's marker.
  void test_directive(TestDirective directive);

  SymbolId add_symbol(std::string_view name, Binding binding);
  [[nodiscard]] Symbol& symbol(SymbolId id) { return object_.symbols[index_of(id)]; }
  void define(SymbolId id, SourceRange at);
  /// No cell has followed the last label of this section.
  [[nodiscard]] bool at_label() const { return !fresh_labels_.empty(); }
  void report_redefinition(const Symbol& first, SourceRange at);

  /// Notes one name of a `%targets`. It waits for `attach_targets`, which comes just before a computed call
  /// or jump.
  void add_target(SymbolId label, SourceRange at);
  void attach_targets();
  void report_waiting_targets();

  Value address_of(SymbolId id, Memory memory);
  /// Works the expression out if it can, and otherwise keeps it for the linker. Throws Failure.
  Value value_of(Expression expression, SourceRange at);
  /// Throws Failure if an expression of so many terms is too long to keep.
  static void check_length(std::size_t terms, SourceRange at);
  void append_terms(const Value& value, std::vector<Term>& terms) const;

  void opcode(std::uint8_t code, Content content, bool falls_through, Location at) {
    begin(Memory::Program, content, 1, at);
    section_->chunks.program.octets.push_back(code);
    section_->falls_through = falls_through;
  }
  /// Completes the instruction that `opcode` began.
  void operand(FieldId field, const Value& value, Location at) { append(Memory::Program, field, value, at); }
  /// For a target whose opcodes and operands are each a whole cell. `places`, if given, says where the source
  /// has each.
  void instruction(std::span<const Value> cells, bool falls_through, Location at,
                   std::span<const Location> places = {});
  void cell(Memory memory, const Value& value, SourceRange at);
  /// The length of `octets` is a multiple of the size of a cell.
  void cells(Memory memory, ByteView octets, Location at);
  void gap(Memory memory, GapKind kind, const Value& amount, const Value& fill, Location at);

 private:
  void begin(Memory memory, Content content, Address cells, Location at) {
    if (cells > room_[memory]) overflow(memory, at);
    room_[memory] -= cells;
    last_memory_ = memory;
    if (record_lines_) section_->chunks[memory].lines.push_back({offset(memory), content, at});
    if (!fresh_labels_.empty()) settle_labels(memory, content);
  }
  [[noreturn]] void overflow(Memory memory, Location at);
  SectionId add_piece(SectionId first, Location at);
  void settle_labels(Memory memory, Content content);
  void append(Memory memory, FieldId id, const Value& value, SourceRange at) {
    const Field& field = isa().field(id);
    std::uint64_t bits = 0;
    if (value.known() && !field.relative_to) {
      if (!field.holds(value.number)) report_out_of_range(field, value.number, at);
      bits = field.bits_for(value.number);
    } else {
      add_fixup(memory, id, value, at.start);
    }
    append_little(section_->chunks[memory].octets, bits, field.octets);
  }
  void add_fixup(Memory memory, FieldId id, const Value& value, Location at);
  void report_out_of_range(const Field& field, std::int64_t number, SourceRange at);
  TermRange keep(Expression expression);

  Object object_;
  bool record_lines_;
  Diagnostics& diagnostics_;
  StringMap<SectionId> sections_;
  /// The last piece that `begin_routine` made to go on in.
  SectionId fresh_piece_ = SectionId::None;
  bool in_test_ = false;
  /// Within a test: its first section, and what `sections_` and `current_` were before it.
  SectionId test_section_{};
  StringMap<SectionId> sections_before_test_;
  SectionId current_before_test_{};
  SectionId current_{};
  Section* section_ = nullptr;
  /// Cells left before an image of this object alone would pass the limit.
  PerMemory<Address> room_;
  /// Labels that no cell has followed yet. The next cell tells whether they label program or data.
  std::vector<SymbolId> fresh_labels_;
  std::vector<Annotation> waiting_targets_;
  /// The memory of the section's last cell.
  Memory last_memory_ = Memory::Program;
  /// The same two for each section, from when it was left.
  struct PausedSection {
    std::vector<SymbolId> fresh_labels;
    Memory last_memory = Memory::Program;
  };
  std::vector<PausedSection> paused_;
};

}  // namespace asmkit
