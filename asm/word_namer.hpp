#pragma once

#include <span>

#include "asm/name_recorder.hpp"
#include "asm/object_builder.hpp"
#include "asm/scope.hpp"
#include "asm/values.hpp"

namespace asmkit {

/// Records where words of the stack are given names, and where those are used. Only the linker can tell the
/// depths, as they depend on what other files' routines do.
class WordNamer {
 public:
  WordNamer(ObjectBuilder& builder, Values& values, NameRecorder& names)
      : builder_(builder), values_(values), names_(names) {}

  /// Whether it has the form `@name` or `=name`.
  static bool is_token(std::string_view text);
  // For `@name`; for `=name` or `=a,b`. They throw Failure.
  void use_name(WordNoteKind kind, ScopedText token, Location at);
  void give_names(ScopedText token);
  /// Names the inputs of a routine that begins here. `written` are the words of `picture` in the source.
  void begin_effect(std::string_view picture, std::span<const ScopedText> written, Location at);
  void end_routine() { ++effects_; }
  /// Takes back the notes of `%effect` lines if nothing can use them.
  void finish();

 private:
  /// The name that `written` stands for. Throws Failure.
  ScopedText meaning_of(ScopedText written);
  void expect_names_here();
  void add(WordNoteKind kind, ScopedText name, Location at);

  ObjectBuilder& builder_;
  Values& values_;
  NameRecorder& names_;
  bool used_outside_routines_ = false;
  /// Keeps the names of one routine apart from those of the next, in the name index.
  std::size_t effects_ = 0;
};

}  // namespace asmkit
