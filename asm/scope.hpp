#pragma once

#include <optional>
#include <unordered_map>

#include "base/source.hpp"
#include "base/string_map.hpp"
#include "object/object.hpp"

namespace asmkit {

struct Scope;

/// Source text, with the scope that gives its names their meaning and its characters their locations.
struct Phrase {
  std::string_view text;
  Scope* scope = nullptr;

  [[nodiscard]] Location location() const;
  /// `inner` lies within the same file.
  [[nodiscard]] Phrase with(std::string_view inner) const { return {inner, scope}; }
  [[nodiscard]] Phrase after(std::size_t count) const { return with(text.substr(count)); }
};

/// What a name stands for inside one scope. Exactly one of `value` and `label` is set, or neither for a macro
/// argument that is read anew wherever it is used.
struct Meaning {
  Phrase argument;
  std::optional<Value> value;
  std::optional<SymbolId> label;
  /// The argument as an expression, kept so that `M:N+N` within M does not double the work at each level.
  mutable std::optional<Value> evaluated{};
};

/// The `+` and `-` labels of a file, or of one use of a macro.
struct AnonymousLabels {
  struct Awaited {
    SymbolId id;
    std::vector<Location> uses;
  };
  StringMap<SymbolId> latest;
  std::unordered_map<std::string_view, Awaited> awaited;
};

/// One reading of a file, a macro's body or a `%repeat`'s.
struct Scope {
  OriginId origin{};
  OriginKind kind = OriginKind::File;
  const char* file_start = nullptr;
  /// Where the text was written: a macro sees the names of its definition, not those of its user.
  Scope* enclosing = nullptr;
  AnonymousLabels* anonymous = nullptr;
  /// How many symbols there were when it began.
  std::size_t older_symbols = 0;
  StringMap<Meaning> meanings;
  AnonymousLabels own_anonymous;

  [[nodiscard]] const Meaning* find(std::string_view name) const {
    for (const Scope* scope = this; scope != nullptr; scope = scope->enclosing) {
      if (const Meaning* meaning = lookup(scope->meanings, name)) return meaning;
    }
    return nullptr;
  }
};

inline Location Phrase::location() const {
  return {scope->origin, static_cast<std::uint32_t>(text.data() - scope->file_start)};
}

}  // namespace asmkit
