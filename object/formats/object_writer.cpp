// Writes an object: its cells as ELF sections, and all else as the record that docs/file-formats.md
// describes. object_reader.cpp reads the same fields in the same order.

#include <algorithm>
#include <utility>

#include "object/formats/stored_common.hpp"

namespace asmkit {
namespace {

bool has_routine_fields(const Section& section) {
  return section.is_routine || section.first_piece != SectionId::None || !section.word_notes.empty();
}

class ObjectWriter {
 public:
  ObjectWriter(const Object& object, const Sources& sources) : object_(object), out_(sources) {}

  Bytes record() {
    out_.text(object_.isa->name);
    out_.number(object_.symbols.size());
    out_.list(object_.sections, [this](const Section& each) { section(each); });
    for (const Symbol& each : object_.symbols) symbol(each);
    out_.list(object_.assertions, [this](const Assertion& assertion) {
      out_.choice(assertion.section);
      expression(assertion.condition);
      out_.text(assertion.message);
      out_.location(assertion.location);
    });
    out_.list(object_.annotations, [this](const Annotation& annotation) {
      out_.choice(annotation.kind);
      out_.choice(annotation.section);
      out_.number(annotation.offset);
      out_.text(annotation.text);
      out_.location(annotation.location);
      if (annotation.kind == AnnotationKind::Target) expression(annotation.label);
    });
    write_constants(out_, object_.constants);
    return out_.finish();
  }

 private:
  void expression(TermRange range) {
    out_.list(object_.expression(range), [this](const Term& term) {
      out_.choice(term.op);
      if (term.op == Op::Number) out_.signed_number(term.value);
      if (term.op != Op::Symbol) return;
      out_.number(term.memory);
      out_.number(static_cast<std::uint64_t>(term.value));
    });
  }

  void value(const Value& stored) {
    expression(stored.terms);
    if (stored.known()) out_.signed_number(stored.number);
  }

  void chunk(const Chunk& stored) {
    Offset last = 0;
    out_.list(stored.lines, [&](const Line& line) {
      out_.number(line.offset - std::exchange(last, line.offset));
      out_.choice(line.content);
      out_.location(line.location);
    });
    out_.list(stored.fixups, [this](const Fixup& fixup) {
      out_.number(fixup.offset);
      out_.choice(fixup.field);
      expression(fixup.value);
      out_.location(fixup.location);
    });
    out_.list(stored.gaps, [this](const Gap& gap) {
      out_.number(gap.offset);
      out_.choice(gap.kind);
      value(gap.amount);
      value(gap.fill);
      out_.location(gap.location);
    });
  }

  void section(const Section& stored) {
    out_.text(stored.name);
    out_.location(stored.location);
    out_.number(index_of(stored.retention) + (stored.reserved ? reserved_section : 0) +
                (has_routine_fields(stored) ? with_routine_fields : 0));
    out_.flag(stored.falls_through);
    for (const Memory memory : all_memories) {
      out_.optional(stored.address[memory]);
      out_.flag(!stored.chunks[memory].octets.empty());
      chunk(stored.chunks[memory]);
    }
    if (has_routine_fields(stored)) routine_fields(stored);
  }

  void routine_fields(const Section& stored) {
    out_.flag(stored.is_routine);
    out_.optional(stored.first_piece == SectionId::None ? std::nullopt
                                                        : std::optional(index_of(stored.first_piece)));
    Offset last = 0;
    out_.list(stored.word_notes, [&](const WordNote& note) {
      out_.choice(note.kind);
      out_.number(note.offset - std::exchange(last, note.offset));
      out_.text(note.name);
      out_.optional(note.symbol ? std::optional(index_of(*note.symbol)) : std::nullopt);
      out_.location(note.location);
      if (note.kind == WordNoteKind::Name) out_.number(note.depth);
    });
  }

  void symbol(const Symbol& stored) {
    out_.text(stored.name);
    out_.number((stored.weak ? weak_binding : 0) + index_of(stored.binding));
    out_.optional(stored.defined() ? std::optional(index_of(stored.section)) : std::nullopt);
    if (!stored.defined()) return out_.flag(stored.names_constant);
    for (const Memory memory : all_memories) out_.number(stored.offset[memory]);
    out_.choice(stored.memory);
    out_.location(stored.location);
  }

  const Object& object_;
  RecordWriter out_;
};

elf::Version version_for(const Object& object) {
  if (std::ranges::any_of(object.sections, has_routine_fields)) return elf::Version::Second;
  if (std::ranges::any_of(object.sections, &Section::reserved)) return elf::Version::Second;
  const bool has_newer_annotations = std::ranges::any_of(
      object.annotations, [](const Annotation& each) { return each.kind > AnnotationKind::Allow; });
  return has_newer_annotations || std::ranges::any_of(object.symbols, &Symbol::weak) ? elf::Version::Second
                                                                                     : elf::Version::First;
}

}  // namespace

std::string write_object(const Object& object, const Sources& sources) {
  const Bytes record = ObjectWriter(object, sources).record();
  elf::File file{.kind = elf::FileKind::Object, .version = version_for(object), .record = record};
  // For each of our sections, which entries of `file.contents` hold its cells.
  std::vector<PerMemory<std::optional<std::size_t>>> contents_of(object.sections.size());
  for (std::size_t i = 0; i < object.sections.size(); ++i) {
    const Section& section = object.sections[i];
    for (const Memory memory : all_memories) {
      if (section.chunks[memory].octets.empty()) continue;
      contents_of[i][memory] = file.contents.size();
      std::string name(elf_section_names[memory]);
      if (!section.name.empty()) name.append(".").append(section.name);
      file.contents.push_back({std::move(name), memory, section.chunks[memory].octets});
    }
  }
  for (const Symbol& symbol : object.symbols) {
    if (symbol.binding == Binding::Anonymous || (symbol.binding == Binding::Local && !symbol.defined()))
      continue;
    elf::ListedSymbol listed{symbol.name, symbol.binding == Binding::Global, symbol.defined(), {}, 0,
                             symbol.weak};
    if (symbol.defined()) {
      const Memory memory = symbol.memory;
      listed.contents = contents_of[index_of(symbol.section)][memory];
      listed.octet_offset = symbol.offset[memory] * object.isa->cell_octets(memory);
    }
    file.symbols.push_back(listed);
  }
  return elf::write(file);
}

}  // namespace asmkit
