#include "asm/object_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// A longer fill is left to the linker, which allocates nothing until it knows that the image fits.
constexpr std::int64_t longest_stored_fill = 32;

}  // namespace

ObjectBuilder::ObjectBuilder(const Isa& isa, std::string name, Location start, bool record_lines,
                             Diagnostics& diagnostics)
    : record_lines_(record_lines),
      diagnostics_(diagnostics),
      room_{isa.cell_limit(Memory::Program), isa.cell_limit(Memory::Data)} {
  object_.isa = &isa;
  object_.name = std::move(name);
  open_section("", start);
}

void ObjectBuilder::expect_source(std::size_t octets) {
  constexpr std::size_t smallest = std::size_t{1} << 16;
  if (octets < smallest) return;
  octets = std::min(octets, 32 * limits::mebibyte);
  Chunk& code = section_->chunks.program;
  code.octets.reserve(octets / 2);
  code.fixups.reserve(octets / 24);
  code.lines.reserve(record_lines_ ? octets / 6 : 0);
  object_.terms.reserve(octets / 24);
  object_.symbols.reserve(octets / 32);
}

bool ObjectBuilder::open_section(std::string_view name, Location at) {
  const auto [entry, fresh] = sections_.try_emplace(name, static_cast<SectionId>(object_.sections.size()));
  if (fresh) {
    Section& section = object_.sections.emplace_back();
    section.name = name;
    section.location = at;
  }
  resume_section(entry->second);
  return fresh;
}

void ObjectBuilder::open_reserved_section(std::string_view name, Location at) {
  const Retention retention = section_->retention;
  object_.sections.emplace_back();
  resume_section(static_cast<SectionId>(object_.sections.size() - 1));
  section_->name = name;
  section_->location = at;
  section_->retention = retention;
  section_->falls_through = false;
  section_->reserved = true;
}

void ObjectBuilder::resume_section(SectionId id) {
  // A label names the next cell of its own section, even if other sections stand in between.
  paused_.resize(object_.sections.size());
  paused_[index_of(current_)] = {std::move(fresh_labels_), last_memory_};
  fresh_labels_ = std::move(paused_[index_of(id)].fresh_labels);
  last_memory_ = paused_[index_of(id)].last_memory;
  current_ = id;
  section_ = &object_.sections[index_of(id)];
}

Section& ObjectBuilder::first_piece() {
  return section_->first_piece == SectionId::None ? *section_
                                                  : object_.sections[index_of(section_->first_piece)];
}

SectionId ObjectBuilder::last_piece(SectionId id) const {
  const Section& piece = object_.sections[index_of(id)];
  return sections_.at(
      piece.first_piece == SectionId::None ? piece.name : object_.sections[index_of(piece.first_piece)].name);
}

SectionId ObjectBuilder::add_piece(SectionId first, Location at) {
  Section& piece = object_.sections.emplace_back();
  piece.name = object_.sections[index_of(first)].name;
  piece.retention = object_.sections[index_of(first)].retention;
  piece.location = at;
  piece.first_piece = first;
  section_ = &object_.sections[index_of(current_)];
  return static_cast<SectionId>(object_.sections.size() - 1);
}

SectionId ObjectBuilder::begin_routine(std::string_view name, Location at) {
  const SectionId first = section_->first_piece == SectionId::None ? current_ : section_->first_piece;
  // Between two routines there is mostly nothing, and then the piece that was to hold it serves.
  const bool reuse = current_ == fresh_piece_ && fresh_labels_.empty() && section_->word_notes.empty() &&
                     offset(Memory::Program) == 0 && offset(Memory::Data) == 0;
  const SectionId routine = reuse ? current_ : add_piece(first, at);
  // A test goes on in the same section, so that it passes over the routine.
  SectionId after = current_;
  if (!in_test_) {
    settle_labels(Memory::Program, Content::Instruction);
    after = fresh_piece_ = add_piece(first, at);
    sections_.insert_or_assign(object_.sections[index_of(first)].name, after);
  }
  resume_section(routine);
  section_->name = name;
  section_->location = at;
  section_->is_routine = true;
  return after;
}

void ObjectBuilder::word_note(WordNoteKind kind, std::string_view name, std::optional<SymbolId> symbol,
                              Location at) {
  section_->word_notes.push_back({kind, offset(Memory::Program), name, symbol, at});
}

void ObjectBuilder::begin_test(Location at) {
  in_test_ = true;
  sections_before_test_ = std::exchange(sections_, {});
  current_before_test_ = current_;
  open_section("%test", at);
  test_section_ = current_;
  define(add_symbol(test_label, Binding::Local), at);
}

void ObjectBuilder::end_test() {
  in_test_ = false;
  for (Section& each : std::span(object_.sections).subspan(index_of(test_section_)))
    each.retention = Retention::Test;
  sections_ = std::move(sections_before_test_);
  resume_section(current_before_test_);
}

void ObjectBuilder::test_directive(TestDirective directive) {
  directive.offset = offset(Memory::Program);
  opcode(isa().test_marker.value_or(0), Content::Data, directive.action != TestAction::End,
         directive.location);
  section_->test_directives.push_back(std::move(directive));
}

SymbolId ObjectBuilder::add_symbol(std::string_view name, Binding binding) {
  Symbol& added = object_.symbols.emplace_back();
  added.name = name;
  added.binding = binding;
  return static_cast<SymbolId>(object_.symbols.size() - 1);
}

void ObjectBuilder::report_redefinition(const Symbol& first, SourceRange at) {
  std::string advice;
  if (first.name.find("%[") != std::string_view::npos) {
    advice = fmt::format("a name is built from parts only in braces: {{{}}}", printable(first.name));
  } else if (first.location.offset == at.start.offset && first.binding == Binding::Global) {
    advice = "if each use of a macro or turn of a %repeat needs its own, declare it there with %local";
  }
  diagnostics_
      .error(ErrorCode::Redefined, at,
             fmt::format("{} {} is already defined", isa().symbol_noun, quote(first.name)))
      .note(first.location, "the first definition is here")
      .hint(advice);
}

void ObjectBuilder::define(SymbolId id, SourceRange at) {
  Symbol& label = symbol(id);
  if (label.defined()) return report_redefinition(label, at);
  label.section = current_;
  label.offset = {offset(Memory::Program), offset(Memory::Data)};
  label.location = at.start;
  label.memory = last_memory_;  // stays only if no cell follows, as for the end of a table
  fresh_labels_.push_back(id);
  if (!section_->word_notes.empty() && section_->word_notes.back().offset == label.offset.program)
    word_note(WordNoteKind::Label, {}, id, at.start);
}

void ObjectBuilder::settle_labels(Memory memory, Content content) {
  for (const SymbolId id : fresh_labels_) symbol(id).memory = memory;
  fresh_labels_.clear();
  // Octets with a label may be hand-encoded instructions, which could run on into the next section.
  if (memory == Memory::Program && content == Content::Data) section_->falls_through = true;
}

void ObjectBuilder::overflow(Memory memory, Location at) {
  diagnostics_.error(ErrorCode::Limit, at, isa().too_large(memory));
  throw Abandoned{};
}

TermRange ObjectBuilder::keep(Expression expression) {
  const TermRange range{static_cast<std::uint32_t>(object_.terms.size()),
                        static_cast<std::uint32_t>(expression.size())};
  for (const Term& term : expression) object_.terms.push_back(term);
  return range;
}

void ObjectBuilder::add_target(SymbolId label, SourceRange at) {
  waiting_targets_.push_back({.kind = AnnotationKind::Target,
                              .text = symbol(label).name,
                              .location = at.start,
                              .label = address_of(label, Memory::Program).terms});
}

void ObjectBuilder::attach_targets() {
  for (Annotation& target : waiting_targets_) {
    target.section = current_;
    target.offset = offset(Memory::Program);
    object_.annotations.push_back(target);
  }
  waiting_targets_.clear();
}

void ObjectBuilder::report_waiting_targets() {
  if (waiting_targets_.empty() || diagnostics_.failed()) return;
  diagnostics_
      .error(ErrorCode::Misplaced, waiting_targets_[0].location, "no 'call' or 'jmp' follows this %targets")
      .hint("it goes before the instruction that takes its address from the stack");
}

Value ObjectBuilder::address_of(SymbolId id, Memory memory) {
  // Filled in where it lies: copying what was just written, field by field, stalls the processor.
  Term& term = object_.terms.emplace_back();
  term.op = Op::Symbol;
  term.memory = static_cast<std::uint8_t>(memory);
  term.value = static_cast<std::int64_t>(id);
  return {0, {static_cast<std::uint32_t>(object_.terms.size() - 1), 1}};
}

void ObjectBuilder::check_length(std::size_t terms, SourceRange at) {
  if (terms <= limits::link_time_terms) return;
  throw Failure(
      ErrorCode::Limit, at,
      fmt::format("an expression with addresses may have at most {} terms", limits::link_time_terms));
}

Value ObjectBuilder::value_of(Expression expression, SourceRange at) {
  if (!mentions_symbols(expression)) {
    const Evaluated result = evaluate(expression);
    if (!result.ok()) throw Failure(ErrorCode::Arithmetic, at, std::string(result.problem));
    return {result.value, {}};
  }
  check_length(expression.size(), at);
  return {0, keep(expression)};
}

void ObjectBuilder::append_terms(const Value& value, std::vector<Term>& terms) const {
  if (value.known()) return terms.push_back({Op::Number, 0, value.number});
  const Expression expression = object_.expression(value.terms);
  terms.insert(terms.end(), expression.begin(), expression.end());
}

void ObjectBuilder::report_out_of_range(const Field& field, std::int64_t number, SourceRange at) {
  diagnostics_.error(ErrorCode::OutOfRange, at, field.complaint(number));
}

void ObjectBuilder::add_fixup(Memory memory, FieldId id, const Value& value, Location at) {
  Chunk& chunk = section_->chunks[memory];
  const Term number{Op::Number, 0, value.number};
  Fixup& fixup = chunk.fixups.emplace_back();
  fixup.offset =
      static_cast<Offset>((chunk.octets.size() - isa().field(id).position) / isa().cell_octets(memory));
  fixup.field = id;
  fixup.value = value.known() ? keep({&number, 1}) : value.terms;
  fixup.location = at;
}

void ObjectBuilder::instruction(std::span<const Value> cells, bool falls_through, Location at,
                                std::span<const Location> places) {
  begin(Memory::Program, Content::Instruction, cells.size(), at);
  for (std::size_t i = 0; i < cells.size(); ++i)
    append(Memory::Program, isa().memories.program.cell, cells[i], places.empty() ? at : places[i]);
  section_->falls_through = falls_through;
}

void ObjectBuilder::cell(Memory memory, const Value& value, SourceRange at) {
  begin(memory, Content::Data, 1, at.start);
  append(memory, isa().memories[memory].cell, value, at);
}

void ObjectBuilder::cells(Memory memory, ByteView octets, Location at) {
  if (octets.empty()) return;
  begin(memory, Content::Data, octets.size() / isa().cell_octets(memory), at);
  Bytes& all = section_->chunks[memory].octets;
  all.insert(all.end(), octets.begin(), octets.end());
}

void ObjectBuilder::gap(Memory memory, GapKind kind, const Value& amount, const Value& fill, Location at) {
  const Field length{
      "length", 0, 0, kind == GapKind::Align ? 1 : 0, static_cast<std::int64_t>(isa().cell_limit(memory)),
      {}};
  const Field& fill_field = isa().field(isa().memories[memory].fill);
  const bool fill_fits = !fill.known() || fill_field.holds(fill.number);
  if (!fill_fits) report_out_of_range(fill_field, fill.number, at);
  if (amount.known() && !length.holds(amount.number)) {
    throw Failure(ErrorCode::OutOfRange, at, length.complaint(amount.number),
                  amount.number > 0 ? isa().too_large(memory) : "");
  }
  const std::size_t width = isa().cell_octets(memory);
  Chunk& chunk = section_->chunks[memory];
  const bool fixed = kind == GapKind::Fill && amount.known();
  if (fixed && fill.known() && amount.number <= longest_stored_fill && !section_->reserved) {
    if (amount.number > 0) begin(memory, Content::Data, static_cast<Address>(amount.number), at);
    for (std::int64_t i = 0; i < amount.number; ++i)
      append_little(chunk.octets, static_cast<std::uint64_t>(fill.number), width);
    return;
  }
  begin(memory, Content::Gap, fixed ? static_cast<Address>(amount.number) : 0, at);
  chunk.gaps.push_back({offset(memory), kind, amount, fill_fits ? fill : Value{}, at});
  chunk.octets.resize(chunk.octets.size() + width);
}

}  // namespace asmkit
