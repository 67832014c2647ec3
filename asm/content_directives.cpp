#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"

// The directives that name things, or say how the linker and the checker are to treat them.

namespace asmkit {

void Assembly::on_constant(DirectiveLine& line, Reading& /*reading*/) {
  const ScopedText name = line.passed_name("a name");
  if (find_macro(name.text) != nullptr)
    throw Failure(ErrorCode::Redefined, name.range(), quote(name.text) + " is a macro already");
  if (!line.take('=')) line.take(',');
  if (dialect_->is_mnemonic(name.text)) shadowed_mnemonics.emplace(name.text, name.location());
  Value value;
  try {
    value = line.value();
  } catch (const Failure& failure) {
    report(failure);  // it is defined all the same, so that its uses add no errors
    line.all_the_rest();
    value.number = 1;
  }
  values.define(name, value,
                line.directive() == "%set" ? Values::Mutability::Variable : Values::Mutability::Constant);
}

std::string Assembly::take_path(DirectiveLine& line) {
  const Location used_at = line.here();
  const Location written_at = line.string_location();
  return job.loader.find(to_octets(line.string()), used_at, written_at);
}

void Assembly::on_align(DirectiveLine& line, Reading& /*reading*/) {
  const Memory memory = line.directive() == "%align" ? Memory::Program : Memory::Data;
  const Value multiple = line.value();
  const Value fill = line.take(',') ? line.value() : Value{job.isa.memories[memory].padding, {}};
  builder.gap(memory, GapKind::Align, multiple, fill, line.location());
}

void Assembly::on_local(DirectiveLine& line, Reading& /*reading*/) {
  if (line.at_end()) throw Failure(ErrorCode::Syntax, line.here(), "%local needs a label's name here");
  while (!line.at_end()) labels.make_local(line.word());
}

void Assembly::on_weak(DirectiveLine& line, Reading& /*reading*/) {
  if (line.at_end()) throw Failure(ErrorCode::Syntax, line.here(), "%weak needs a label's name here");
  while (!line.at_end()) {
    const ScopedText name = line.word();
    if (!in_test_) labels.make_weak(name);  // a test's labels are private, so they have no rivals
  }
}

void Assembly::on_section(DirectiveLine& line, Reading& /*reading*/) {
  ScopedText name = line.word();
  if (name.text.empty()) throw Failure(ErrorCode::Syntax, line.here(), "%section needs a name here");
  name = argument_or_self(name);
  earlier_sections_.push_back(builder.section_id());
  const bool fresh = builder.open_section(name.text, line.location());
  if (line.at_end()) return;

  Retention retention = Retention::Normal;
  PerMemory<std::optional<Address>> address;
  while (!line.at_end()) {
    const ScopedText word = line.name("'at', 'data_at', 'keep' or 'library'");
    const std::string attribute = to_lower(word.text);
    if (attribute == "keep" || attribute == "library") {
      retention = attribute == "keep" ? Retention::Keep : Retention::Library;
    } else if (attribute == "at" || attribute == "data_at") {
      const Memory memory = attribute == "at" ? Memory::Program : Memory::Data;
      const Field range{"address", 0, 0, 0, static_cast<std::int64_t>(job.isa.cell_limit(memory)), {}};
      const Location at = line.here();
      const std::int64_t number = line.number();
      if (!range.holds(number)) throw Failure(ErrorCode::OutOfRange, line.since(at), range.complaint(number));
      address[memory] = static_cast<Address>(number);
    } else {
      throw Failure(ErrorCode::Syntax, word.range(),
                    "%section needs 'at', 'data_at', 'keep' or 'library' here");
    }
    line.take(',');
  }
  Section& section = builder.first_piece();
  if (!fresh && (section.retention != retention || section.address != address)) {
    job.diagnostics
        .error(ErrorCode::Redefined, line.location(),
               fmt::format("section {} began with other attributes", quote(name.text)))
        .note(section.location, "it began here");
    return;
  }
  section.retention = retention;
  section.address = address;
}

void Assembly::on_endsection(DirectiveLine& line, Reading& /*reading*/) {
  if (earlier_sections_.empty())
    throw Failure(ErrorCode::Unbalanced, line.range(), "%endsection has no %section");
  const SectionId earlier = earlier_sections_.back();
  builder.resume_section(routine_ && earlier == routine_->section ? earlier : builder.last_piece(earlier));
  earlier_sections_.pop_back();
}

void Assembly::on_block(DirectiveLine& line, Reading& /*reading*/) {
  const ScopedText kind = line.passed_name("the kind of block");
  if (line.directive() == "%begin") return labels.begin_block(kind);
  if (line.directive() == "%end") return labels.end_block(kind);
  labels.require_block(kind);
}

void Assembly::on_assert(DirectiveLine& line, Reading& /*reading*/) {
  const Location condition_at = line.here();
  const Value condition = line.value();
  const SourceRange whole(line.location(),
                          condition_at.offset - line.location().offset + line.since(condition_at).length);
  std::string message = "assertion failed";
  if (line.take(',')) message += ": " + to_octets(line.string());
  if (!condition.known()) {
    builder.object().assertions.push_back(
        {builder.section_id(), condition.terms, job.sources.keep(std::move(message)), line.location()});
  } else if (condition.number == 0) {
    throw Failure(ErrorCode::Assertion, whole, printable(message));
  }
}

void Assembly::on_message(DirectiveLine& line, Reading& /*reading*/) {
  std::string message = printable(to_octets(line.string()));
  if (line.directive() == "%error") throw Failure(ErrorCode::ErrorDirective, line.range(), message);
  job.diagnostics.warn(Warning::User, line.location(), std::move(message));
}

void Assembly::on_targets(DirectiveLine& line, Reading& /*reading*/) {
  if (line.at_end())
    throw Failure(ErrorCode::Syntax, line.here(), "%targets needs the name of a label or a table here");
  while (!line.at_end()) {
    const ScopedText name = line.word();
    const LocalName* list = name.scope->find_any(name.text);
    if (list == nullptr || list->items == nullptr) {
      builder.add_target(labels.refer(name), name.range());
      continue;
    }
    for (const LocalName& item : items_of(*list, name.location())) {
      if (!item.is_text())
        throw Failure(ErrorCode::Arguments, name.range(), "%targets needs labels, and was given a number");
      builder.add_target(labels.refer(item.argument), name.range());
    }
  }
}

void Assembly::on_allow(DirectiveLine& line, Reading& /*reading*/) {
  do {
    const ScopedText name = line.word();
    if (name.text.empty())
      throw Failure(ErrorCode::Syntax, line.here(), "%allow needs a warning's name here");
    if (!find_warning(name.text))
      throw Failure(ErrorCode::UnknownWord, name.range(), "unknown warning " + quote(name.text),
                    warning_spelling_hint(name.text));
    builder.object().annotations.push_back({AnnotationKind::Allow, builder.section_id(),
                                            builder.offset(Memory::Program), name.text, line.location()});
  } while (!line.at_end());
}

}  // namespace asmkit
