#pragma once

#include <forward_list>
#include <optional>
#include <unordered_map>
#include <vector>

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
  [[nodiscard]] SourceRange range() const;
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
  /// For a `:vararg` parameter: its arguments.
  const std::vector<LocalName>* items = nullptr;

  /// An argument without braces. Only its use shows whether it is a number, a label, a token or a string.
  [[nodiscard]] bool is_text() const { return !value && !label && items == nullptr; }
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
  /// The text's first character, and its offset in the file. That is 0 unless the text `is_made`.
  const char* text_start = nullptr;
  std::uint32_t start_offset = 0;
  /// Not 0 for a built name: the length of what is written in its place.
  std::uint32_t written_length = 0;
  /// The text is no part of the file, but stands for one: see `MadeText`.
  bool is_made = false;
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
  /// The scopes that must last as long as this one: snapshots, and those of made text.
  std::forward_list<Scope> snapshots;
  /// For a macro: the arguments of its `:vararg` parameter.
  std::vector<LocalName> list;

  /// Adds to `owner` a scope for the same text, with no names of its own yet.
  Scope& nest_in(std::forward_list<Scope>& owner);

  /// `name` is a part of this scope's text. Throws Failure if it names a list.
  [[nodiscard]] const LocalName* find(std::string_view name) {
    const LocalName* local = find_any(name);
    if (local != nullptr && local->items != nullptr) refuse_list(name);
    return local;
  }
  [[noreturn]] void refuse_list(std::string_view name);
  [[nodiscard]] const LocalName* find_any(std::string_view name) const {
    for (const Scope* scope = this; scope != nullptr; scope = scope->enclosing) {
      if (const LocalName* local = lookup(scope->local_names, name)) return local;
    }
    return nullptr;
  }
};

inline Location ScopedText::location() const {
  const auto within = static_cast<std::uint32_t>(text.data() - scope->text_start);
  return {scope->origin, scope->start_offset + (scope->written_length == 0 ? within : 0)};
}

inline SourceRange ScopedText::range() const {
  return {location(), scope->written_length == 0 ? text.size() : scope->written_length};
}

/// The argument, if `name` is a parameter that was given plain text. Otherwise `name` itself.
inline ScopedText argument_or_self(ScopedText name) {
  const LocalName* local = name.scope->find(name.text);
  return local != nullptr && local->is_text() ? local->argument : name;
}

}  // namespace asmkit
