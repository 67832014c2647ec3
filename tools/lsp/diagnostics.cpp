#include "tools/lsp/diagnostics.hpp"

#include <algorithm>
#include <array>

#include "base/render.hpp"
#include "base/text.hpp"

namespace asmkit::lsp {
namespace {

/// These rest on where the program starts, or on knowing all that calls a routine.
constexpr std::array whole_program_warnings = {Warning::StackUnderflow, Warning::Unreachable, Warning::NoLoop,
                                               Warning::EmptySlot};

bool needs_whole_program(const Diagnostic& diagnostic) {
  const Warning* warning = std::get_if<Warning>(&diagnostic.code);
  return warning != nullptr && std::ranges::count(whole_program_warnings, *warning) > 0;
}

int severity_number(Severity severity) {
  if (severity == Severity::Note) return 3;
  return severity == Severity::Error ? 1 : 2;
}

}  // namespace

bool begins_with_subroutine(const Program& program) {
  const std::vector<ImageSymbol>& labels = program.debug().symbols;
  const auto first = std::ranges::find_if(labels, [](const ImageSymbol& label) {
    return label.memory == Memory::Program && label.address.program == 0;
  });
  if (!program.request().link.is_part || first == labels.end()) return false;
  const std::string name = to_lower(first->name);
  return name != "main" && name != "start" && name != "_start";
}

std::vector<ShownDiagnostic> shown_diagnostics(Program& program) {
  const Sources& sources = program.sources();
  const bool has_start = !begins_with_subroutine(program);
  std::vector<ShownDiagnostic> shown;
  for (const Diagnostic* diagnostic : in_source_order(program.analysis().diagnostics, sources)) {
    if (!has_start && needs_whole_program(*diagnostic)) continue;
    const SourceRange leading = leading_range(*diagnostic, sources);
    shown.push_back({diagnostic, program.place(leading)});
    const Location use = sources.outside_macros(leading.start);
    if (use != leading.start) shown.push_back({diagnostic, program.place(use)});
  }
  return shown;
}

Json diagnostic_json(Program& program, const ShownDiagnostic& shown) {
  const Diagnostic& diagnostic = *shown.diagnostic;
  std::string message = diagnostic.message;
  if (!diagnostic.advice.empty()) message += "\nhint: " + diagnostic.advice;
  if (diagnostic.code_name() == name_of(ErrorCode::Undefined) && diagnostic.severity == Severity::Note)
    message += "\nhint: if another file defines it, list both as the sources in asm.toml";

  Json related = Json::array();
  const auto add_note = [&](SourceRange range, const std::string& text) {
    const std::optional<Place> place = program.place(range);
    if (!place) {
      message += "\nnote: " + text;
    } else if (!shown.place || place->file != shown.place->file || place->span != shown.place->span) {
      related.push_back({{"location", place->file->text.location(place->span)}, {"message", text}});
    }
  };
  if (shown.place) add_note(leading_range(diagnostic, program.sources()), "the macro comes to this");
  for (const Diagnostic::Note& note : notes_of(diagnostic, program.sources()))
    add_note(note.range, note.message);

  const Json start_of_file = {{"start", Position{}}, {"end", Position{}}};
  Json json = {{"range", shown.place ? shown.place->file->text.range(shown.place->span) : start_of_file},
               {"severity", severity_number(diagnostic.severity)},
               {"code", diagnostic.code_name()},
               {"source", "asm"},
               {"message", message}};
  if (!related.empty()) json["relatedInformation"] = std::move(related);
  return json;
}

}  // namespace asmkit::lsp
