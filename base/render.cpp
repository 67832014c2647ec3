#include "base/render.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::size_t excerpt_reach = 100;
constexpr std::size_t chain_ends_shown = 4;

bool is_wide(char32_t c) {
  return (c >= 0x1100 && c <= 0x115F) || (c >= 0x2E80 && c <= 0xA4CF) || (c >= 0xAC00 && c <= 0xD7A3) ||
         (c >= 0xF900 && c <= 0xFAFF) || (c >= 0xFF01 && c <= 0xFF60) || (c >= 0x1F300 && c <= 0x1FAFF);
}

/// Blanks as wide on a terminal as `shown`.
std::string blanks_under(std::string_view shown) {
  std::string blanks;
  while (const auto point = first_code_point(shown)) {
    blanks += point->value == '\t' ? "\t" : (is_wide(point->value) ? "  " : " ");
    shown.remove_prefix(point->octets);
  }
  return blanks;
}

Diagnostic::Note how_reached(const Origin& origin, const Sources& sources) {
  if (origin.kind == OriginKind::Include) return {origin.parent, "in the file included here"};
  if (origin.kind == OriginKind::Repeat) {
    const bool is_for = to_lower(sources.text_of({origin.parent, 4})) == "%for";
    return {origin.parent, fmt::format("in turn {} of this {}", origin.detail, is_for ? "%for" : "%repeat")};
  }
  const std::string_view name =
      sources.file(origin.parent).text().substr(origin.parent.offset, origin.detail);
  return {origin.parent, fmt::format("in macro {}, used here", quote(name))};
}

/// Adds a note for each macro use, repeat and include that led to `at`; of a long chain, only for its ends.
void add_chain(std::vector<Diagnostic::Note>& notes, Location at, const Sources& sources) {
  std::vector<const Origin*> steps;
  for (; at.known() && sources.origin(at.origin).parent.known(); at = steps.back()->parent)
    steps.push_back(&sources.origin(at.origin));
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (i == chain_ends_shown && steps.size() > 2 * chain_ends_shown + 1) {
      notes.push_back({{}, fmt::format("{} more levels are not shown", steps.size() - 2 * chain_ends_shown)});
      i = steps.size() - chain_ends_shown;
    }
    notes.push_back(how_reached(*steps[i], sources));
  }
}

class Renderer {
 public:
  Renderer(const Sources& sources, std::string_view program, Colour colour)
      : sources_(sources), program_(program), colour_(colour) {}

  void write(const Diagnostic& diagnostic) {
    const bool error = diagnostic.severity == Severity::Error;
    const std::string flag = std::holds_alternative<Warning>(diagnostic.code)
                                 ? fmt::format(" [-W{}{}]", error ? "error=" : "", diagnostic.code_name())
                                 : "";
    const std::string_view other_colour = diagnostic.severity == Severity::Note ? "36" : "35";
    entry(leading_range(diagnostic, sources_),
          paint(error ? "31" : other_colour, std::string(name_of(diagnostic.severity)) + ":"),
          diagnostic.message + flag);
    if (!diagnostic.advice.empty()) text_ += fmt::format("{} {}\n", paint("32", "hint:"), diagnostic.advice);
    for (const Diagnostic::Note& extra : notes_of(diagnostic, sources_)) note(extra.range, extra.message);
    text_ += diagnostic.details;
  }

  void note(SourceRange at, std::string_view message) { entry(at, paint("36", "note:"), message); }
  std::string take() { return std::move(text_); }

 private:
  [[nodiscard]] std::string paint(std::string_view code, std::string_view text) const {
    return colour_ == Colour::On ? fmt::format("\x1b[1;{}m{}\x1b[0m", code, text) : std::string(text);
  }

  void entry(SourceRange at, std::string_view label, std::string_view message) {
    text_ +=
        fmt::format("{}: {} {}\n", at.start.known() ? sources_.describe(at.start) : program_, label, message);
    if (at.start.known()) text_ += excerpt(sources_, at);
  }

  const Sources& sources_;
  std::string program_;
  Colour colour_;
  std::string text_;
};

}  // namespace

SourceRange leading_range(const Diagnostic& diagnostic, const Sources& sources) {
  const Location outside = sources.outside_library(diagnostic.range.start);
  return outside == diagnostic.range.start ? diagnostic.range : outside;
}

std::vector<Diagnostic::Note> notes_of(const Diagnostic& diagnostic, const Sources& sources) {
  std::vector<Diagnostic::Note> notes;
  const Location leading = leading_range(diagnostic, sources).start;
  add_chain(notes, leading, sources);
  if (leading != diagnostic.range.start)
    notes.push_back({diagnostic.range, "the macro comes to this line of the library"});
  for (const Diagnostic::Note& own : diagnostic.notes) {
    notes.push_back(own);
    add_chain(notes, own.range.start, sources);
  }
  return notes;
}

std::vector<const Diagnostic*> in_source_order(const Diagnostics& diagnostics, const Sources& sources) {
  const auto place_in_top_file = [&sources](const Diagnostic* diagnostic) {
    Location at = diagnostic->range.start;
    while (sources.origin(at.origin).parent.known()) at = sources.origin(at.origin).parent;
    return at;
  };
  std::vector<const Diagnostic*> ordered;
  for (const Diagnostic& diagnostic : diagnostics.all()) ordered.push_back(&diagnostic);
  std::ranges::stable_sort(ordered, {}, place_in_top_file);
  return ordered;
}

std::string printable_line(std::string_view line) {
  std::string shown;
  for (const std::string_view part : split(line, '\t')) shown += printable(part) + '\t';
  shown.pop_back();
  return shown;
}

std::string excerpt(const Sources& sources, SourceRange range) {
  const Location at = range.start;
  const SourceFile& file = sources.file(at);
  const std::string_view line = file.line_text(sources.line(at));
  const auto caret =
      std::min(static_cast<std::size_t>(file.text().data() + at.offset - line.data()), line.size());
  std::size_t first = 0;
  std::size_t last = line.size();
  if (line.size() > 2 * excerpt_reach) {
    first = caret - std::min(caret, excerpt_reach);
    last = std::min(last, caret + excerpt_reach);
    while (first < caret && is_utf8_continuation(line[first])) ++first;
    while (last > caret && last < line.size() && is_utf8_continuation(line[last])) --last;
  }
  const std::string before = (first > 0 ? "..." : "") + printable_line(line.substr(first, caret - first));
  const std::size_t width =
      blanks_under(printable_line(sources.text_of(range).substr(0, last - caret))).size();
  return fmt::format("{}{}{}\n{}{:~<{}}\n", before, printable_line(line.substr(caret, last - caret)),
                     last < line.size() ? "..." : "", blanks_under(before), '^',
                     std::max<std::size_t>(width, 1));
}

std::string render(const Diagnostic& diagnostic, const Sources& sources, std::string_view program,
                   Colour colour) {
  Renderer renderer(sources, program, colour);
  renderer.write(diagnostic);
  return renderer.take();
}

std::string render(const Diagnostics& diagnostics, const Sources& sources, std::string_view program,
                   Colour colour) {
  Renderer renderer(sources, program, colour);
  for (const Diagnostic* diagnostic : in_source_order(diagnostics, sources)) renderer.write(*diagnostic);
  if (diagnostics.unshown_warnings() > 0) {
    renderer.note({}, count_of(diagnostics.unshown_warnings(), "more warning") + " not shown");
  }
  if (diagnostics.full()) {
    renderer.note(
        {}, fmt::format("stopped after {}; --max-errors 0 shows all", count_of(diagnostics.cap(), "error")));
  }
  return renderer.take();
}

}  // namespace asmkit
