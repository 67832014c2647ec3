#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"
#include "base/lexical.hpp"

// `%routine` is a label, an `%effect`, a section and a scope for labels in one.

namespace asmkit {

void Assembly::on_effect(DirectiveLine& line, Reading& /*reading*/) {
  std::vector<ScopedText> written;
  while (!line.at_end()) {
    // A macro can pass the name of an input. An argument with a blank in it, such as a string, is no name.
    const ScopedText word = line.word();
    const ScopedText passed = argument_or_self(word);
    written.push_back(lexical::matches<lexical::Name>(passed.text) ? passed : word);
  }
  if (std::ranges::count(written, "--", &ScopedText::text) != 1) {
    throw Failure(ErrorCode::Syntax, line.range(),
                  line.directive() + " needs one '--' between what the routine takes and what it leaves");
  }
  const std::string_view picture = job.sources.keep(joined(written, " ", &ScopedText::text));
  builder.object().annotations.push_back({AnnotationKind::Effect, builder.section_id(),
                                          builder.offset(Memory::Program), picture, line.location()});
  words.begin_effect(picture, written, line.location());
}

void Assembly::on_max_cycles(DirectiveLine& line, Reading& /*reading*/) {
  const Location at = line.here();
  const std::int64_t most = line.number();
  if (most < 0) throw Failure(ErrorCode::OutOfRange, line.since(at), "a number of cycles cannot be negative");
  const bool in_routine = routine_ && builder.section_id() == routine_->section;
  if (!in_routine && !builder.at_label()) {
    throw Failure(ErrorCode::Misplaced, line.range(), "%max_cycles must be in a routine",
                  "put it between %routine and %endroutine, or between a label and its first instruction");
  }
  const Offset start = in_routine ? 0 : builder.offset(Memory::Program);
  builder.object().annotations.push_back({AnnotationKind::MaxCycles, builder.section_id(), start,
                                          job.sources.keep(std::to_string(most)), line.location()});
}

void Assembly::on_routine(DirectiveLine& line, Reading& reading) {
  if (job.isa.relax == nullptr) {
    throw Failure(ErrorCode::Unsupported, line.range(), fmt::format("{} has no %routine", job.isa.name),
                  "write a label and an %effect");
  }
  if (routine_ && routine_->scope != &line.scope())
    throw Failure(ErrorCode::Misplaced, line.range(), "a %routine cannot stand inside another");
  if (routine_) end_unclosed_routine();

  const std::size_t earlier_failures = failures();
  const bool has_name =
      !line.at_end() && !line.rest().text.starts_with("-- ") && trim(line.rest().text) != "--";
  const ScopedText name = has_name ? line.word() : ScopedText{{}, &line.scope()};
  const SectionId after = builder.begin_routine(argument_or_self(name).text, line.location());
  // The routine is opened even after an error in this line, so that its %endroutine is no second one.
  try {
    if (!has_name) throw Failure(ErrorCode::Syntax, line.here(), "%routine needs a name here");
    labels.define(name, argument_or_self(name).location());
    on_effect(line, reading);
  } catch (const Failure& failure) {
    report(failure);
    line.all_the_rest();
  }
  labels.begin_private(line.scope());
  routine_ = {line.range(),
              &line.scope(),
              builder.section_id(),
              after,
              std::exchange(earlier_sections_, {}),
              builder.record_lines(true),
              earlier_failures};
}

void Assembly::on_endroutine(DirectiveLine& line, Reading& /*reading*/) {
  if (!routine_) throw Failure(ErrorCode::Unbalanced, line.range(), "%endroutine has no %routine");
  if (routine_->scope != &line.scope()) {
    throw Failure(ErrorCode::Unbalanced, line.range(),
                  "%endroutine must stand in the same file, macro or %repeat as its %routine");
  }
  if (builder.section_id() != routine_->section)
    report(Failure(ErrorCode::Unbalanced, line.range(), "a %section in this routine has no %endsection"));
  end_routine();
}

void Assembly::end_unclosed_routine() {
  report(Failure(ErrorCode::Unbalanced, routine_->range, "this %routine has no %endroutine"));
  // Labels that were meant to follow it have become private.
  const std::vector<Symbol>& symbols = builder.object().symbols;
  for (const Symbol& symbol : std::span(symbols).subspan(labels.first_private_symbol())) {
    if (symbol.defined()) lost.add_words_of(symbol.name);
  }
  end_routine();
}

void Assembly::end_routine() {
  labels.end_private();
  words.end_routine();
  builder.object().sections[index_of(routine_->section)].faulty = failures() > routine_->earlier_failures;
  builder.resume_section(routine_->section_after);
  builder.record_lines(routine_->recorded_lines);
  earlier_sections_ = std::move(routine_->earlier_sections);
  routine_.reset();
}

}  // namespace asmkit
