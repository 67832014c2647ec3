#include "check/core0/fall_through.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

// Running on into the next routine saves a jump, and programs do it on purpose. The code is then the same as
// with a forgotten `return`, so only the source can tell the two apart: an author who means it says so, or
// writes the two routines closer together than the others.

namespace asmkit::core0::checking {
namespace {

/// A comment such as "falls through", "and runs on into f" or "deliberate fallthrough".
bool announces_run_on(std::string_view line) {
  const std::size_t mark = line.find('#');
  if (mark == std::string_view::npos) return false;
  std::string comment = to_lower(line.substr(mark));
  std::ranges::replace_if(
      comment, [](char c) { return c < 'a' || c > 'z'; }, ' ');
  constexpr auto fillers =
      std::to_array<std::string_view>({"and", "then", "it", "this", "we", "now", "else", "otherwise",
                                       "deliberate", "deliberately", "intentional", "intentionally"});
  std::vector<std::string_view> words = words_of(comment);
  std::erase_if(words,
                [&](std::string_view word) { return std::ranges::find(fillers, word) != fillers.end(); });
  if (words.empty()) return false;
  const bool goes_on = words.size() > 1 && (words[1] == "on" || words[1] == "into" || words[1] == "through");
  return words[0].starts_with("fall") ||
         (goes_on && (words[0].starts_with("run") || words[0].starts_with("drop")));
}

/// The source between a routine's declaration and the instruction before it.
struct Border {
  /// They stand in one file.
  bool exists = false;
  bool has_blank_line = false;
  bool announces_run_on = false;
  /// The instruction before it does not end a routine.
  bool is_open = false;
};

/// Of its declaration, or else of its label.
Location head_of(Address routine, const Program& program) {
  if (const DeclaredEffect* effect = program.effect_at(routine)) return effect->location;
  const ImageSymbol* label = program.image.debug.symbol_before(routine);
  return label != nullptr && label->address.program == routine ? label->location : Location{};
}

Border border_before(Address routine, const Program& program, const Findings& findings) {
  const Code* first = program.at(routine);
  const Code* last = first != nullptr ? program.preceding(*first) : nullptr;
  if (last == nullptr) return {};
  const auto text = findings.text_between(findings.location(last->address), head_of(routine, program));
  if (!text) return {};
  const std::vector<std::string_view> lines = split(*text, '\n');
  Border border{.exists = true,
                .announces_run_on = std::ranges::any_of(lines, announces_run_on),
                .is_open = falls_through(last->info().flow)};
  for (std::size_t i = 1; i + 1 < lines.size(); ++i)
    border.has_blank_line = border.has_blank_line || trim(lines[i]).empty();
  return border;
}

bool looks_meant(Address into, const Program& program, const Findings& findings) {
  const Border border = border_before(into, program, findings);
  if (border.announces_run_on || !head_of(into, program).known()) return true;
  if (!border.exists || border.has_blank_line) return false;
  if (program.effect_at(into) == nullptr) return true;  // a second way into the first routine
  // The lack of a blank line says something only if the routines around them have one, or run on too.
  const auto differs = [&](auto neighbour) {
    const Border other = border_before(neighbour->first, program, findings);
    return other.has_blank_line || other.is_open;
  };
  const auto here = program.effects.find(into);
  return (here != program.effects.begin() && differs(std::prev(here))) ||
         (std::next(here) != program.effects.end() && differs(std::next(here)));
}

}  // namespace

void check_run_ons(const Knowledge& knowledge) {
  Findings& findings = knowledge.findings;
  std::set<Address> seen;
  for (const RunOn& run_on : knowledge.run_ons) {
    if (!seen.insert(run_on.into).second || looks_meant(run_on.into, knowledge.program, findings)) continue;
    const bool is_start = run_on.routine == 0;
    findings
        .warn(Warning::FallThrough, run_on.last,
              fmt::format("{} runs on from here into routine {}",
                          is_start ? "the program" : "routine " + findings.name(run_on.routine),
                          findings.name(run_on.into)),
              "end it with a return or a jump; if this is meant, say '# falls through'", {run_on.into})
        .note(head_of(run_on.into, knowledge.program), "that routine begins here");
  }
}

}  // namespace asmkit::core0::checking
