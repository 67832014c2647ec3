#pragma once

#include <string>
#include <string_view>

#include "base/diagnostics.hpp"

namespace asmkit {

enum class Colour : bool { Off, On };

/// All diagnostics as a terminal or an editor wants them, in source order. `program` leads those that have
/// no location.
std::string render(const Diagnostics& diagnostics, const Sources& sources, std::string_view program,
                   Colour colour = Colour::Off);
std::string render(const Diagnostic& diagnostic, const Sources& sources, std::string_view program,
                   Colour colour = Colour::Off);

/// The diagnostics as a reader wants them: in one pass down each file, whichever stage gave them.
std::vector<const Diagnostic*> in_source_order(const Diagnostics& diagnostics, const Sources& sources);
/// Where a message points: for a place within one of the library's macros, at the user's line.
SourceRange leading_range(const Diagnostic& diagnostic, const Sources& sources);
/// A diagnostic's own notes, and for each place the macro uses and includes that led to it.
std::vector<Diagnostic::Note> notes_of(const Diagnostic& diagnostic, const Sources& sources);

/// The line of `at` (of a very long line, the part around it) and below it a caret and tildes as wide as
/// `at`.
std::string excerpt(const Sources& sources, SourceRange at);

/// A line of source made safe to print; tabs stay.
std::string printable_line(std::string_view line);

}  // namespace asmkit
