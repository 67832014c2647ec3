#pragma once

#include "base/text.hpp"
#include "object/toml.hpp"

namespace asmkit {

/// A near spelling, or else all the choices.
template <typename Range, typename Spell>
std::string choices_for(std::string_view typed, const Range& choices, Spell spell) {
  const std::string lower = to_lower(typed);
  SpellingHint hint(typed);
  for (const auto& choice : choices) {
    const std::string_view name = std::invoke(spell, choice);
    if (name == lower) return "did you mean " + quote(name) + "?";
    hint.consider(name);
  }
  return hint.text().empty() ? "there are " + joined(choices, ", ", spell) : hint.text();
}

/// The complaints that the readers of board files and project files share.
class TomlReader {
 public:
  explicit TomlReader(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  /// If `value` is of another kind, reports that `what` must be `wanted`.
  bool expect(const TomlValue& value, TomlValue::Kind kind, std::string_view what, std::string_view wanted) {
    if (value.kind != kind)
      diagnostics_.error(ErrorCode::Type, value.range, std::string(what).append(" must be ").append(wanted));
    return value.kind == kind;
  }

  Diagnostic& unknown_key(const TomlValue& member) {
    return diagnostics_.error(ErrorCode::UnknownWord, member.key_range, "unknown key " + quote(member.key));
  }

  Diagnostics& diagnostics() { return diagnostics_; }

 private:
  Diagnostics& diagnostics_;
};

}  // namespace asmkit
