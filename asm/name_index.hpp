#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/source.hpp"

namespace asmkit {

enum class NameKind : std::uint8_t { Label, Constant, Macro, Variable, Function };

/// One label, constant or other named thing, and every place that names it.
struct Name {
  NameKind kind = NameKind::Label;
  std::string spelling;
  /// The symbol by which the linker knows it, if other files can name it. Empty for a private one.
  std::string link_name{};
  /// Nothing if it is undefined, is defined in another file, or comes from -D.
  std::optional<SourceRange> definition{};
  std::vector<SourceRange> references{};
};

/// What an editor needs for "go to definition", "find references" and "rename".
using NameIndex = std::vector<Name>;

}  // namespace asmkit
