#pragma once

#include <forward_list>
#include <optional>
#include <unordered_map>

#include "base/source.hpp"
#include "base/string_map.hpp"
#include "object/object.hpp"

// A macro is not expanded into new text. Its body is read again where it stands in the source, with a new
// Scope that says what the parameters are this time. So every token keeps its place for error messages, and
// an argument cannot be confused with a name of the macro's own.

namespace asmkit {

struct Scope;

/// A part of a source file, with the scope in which its names are looked up.
struct ScopedText {
  std::string_view text;
  Scope* scope = nullptr;

  [[nodiscard]] Location location() const;
  [[nodiscard]] SourceRange range() const { return {location(), text.size()}; }
  /// Another part of the same file, in the same scope.
  [[nodiscard]] ScopedText with(std::string_view inner) const { return {inner, scope}; }
  [[nodiscard]] ScopedText after(std::size_t count) const { return with(text.substr(count)); }
};

/// A name that exists only in one scope: a macro's parameter, a `%repeat`'s index or a `%local` label.
struct LocalName {
  /// For a parameter: the text that was passed.
  ScopedText argument;
  /// For an index, or an argument in braces.
  std::optional<Value> value;
  /// For a `%local` label.
  std::optional<SymbolId> label;
  /// `argument` as an expression, once it has been needed. Without this, `M:N+N` inside the macro M would
  /// double the work at each level.
  mutable std::optional<Value> evaluated{};

  /// An argument without braces. Only its use shows whether it is a number, a label, a token or a string.
  [[nodiscard]] bool is_text() const { return !value && !label; }
};

/// The `+` and `-` labels of a file, or of one use of a macro.
struct AnonymousLabels {
  /// A `+` label that has been used, and is not yet defined.
  struct Awaited {
    SymbolId id;
    std::vector<Location> uses;
  };
  StringMap<SymbolId> latest;
  std::unordered_map<std::string_view, Awaited> awaited;
};

/// One reading of a file, a macro's body or a `%repeat`'s body.
struct Scope {
  OriginId origin{};
  OriginKind kind = OriginKind::File;
  const char* file_start = nullptr;
  /// The scope in which this text was written. For a macro that is where it is defined, not where it is used.
  Scope* enclosing = nullptr;
  AnonymousLabels* anonymous = nullptr;
  /// How many symbols the object had when this scope began.
  std::size_t older_symbols = 0;
  StringMap<LocalName> local_names;
  AnonymousLabels own_anonymous;

  /// Not empty only in a snapshot: a scope made for one macro argument, which holds the values that the
  /// `%set` names in that argument had when the macro was used.
  StringMap<Value> frozen;
  /// For a macro: the snapshots of its arguments.
  std::forward_list<Scope> snapshots;

  [[nodiscard]] const LocalName* find(std::string_view name) const {
    for (const Scope* scope = this; scope != nullptr; scope = scope->enclosing) {
      if (const LocalName* local = lookup(scope->local_names, name)) return local;
    }
    return nullptr;
  }
};

inline Location ScopedText::location() const {
  return {scope->origin, static_cast<std::uint32_t>(text.data() - scope->file_start)};
}

/// The argument, if `name` is a parameter that was given plain text. Otherwise `name` itself.
inline ScopedText argument_or_self(ScopedText name) {
  const LocalName* local = name.scope->find(name.text);
  return local != nullptr && local->is_text() ? local->argument : name;
}

}  // namespace asmkit
