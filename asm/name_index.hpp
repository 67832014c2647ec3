#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/source.hpp"

namespace asmkit {

enum class NameKind : std::uint8_t { Label, Constant, Macro, Variable, Function, Word };

/// One label, constant or other named thing, and every place that names it.
struct Name {
  NameKind kind = NameKind::Label;
  /// Without the package or namespace before it.
  std::string spelling;
  /// The symbol by which the linker knows it, if other files can name it. Empty for a private one.
  std::string link_name{};
  /// Nothing if it is undefined, is defined in another file, or comes from -D.
  std::optional<SourceRange> definition{};
  /// Each place once, in the order of reading. A range holds the name alone, with no `:`, `.` or `$`. A name
  /// that is passed to a macro is placed at the argument. Declarations and later definitions count too.
  /// For a name that is built, as `f_%[N]` or a member of a `%struct` is, the range holds what is written in
  /// its place, which differs from `spelling`.
  std::vector<SourceRange> references{};
  /// Of a constant, if the assembler knows it.
  std::optional<std::int64_t> value{};
  /// A label for which the image has no symbol. It stands for the next instruction of its file.
  bool marks_next_instruction = false;
};

/// What an editor needs for "go to definition", "find references" and "rename". A private label has an entry
/// for each use of its macro. Anonymous labels, parameters, and text that is never assembled have none.
using NameIndex = std::vector<Name>;

}  // namespace asmkit
