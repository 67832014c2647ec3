#pragma once

#include "tools/lsp/program.hpp"

namespace asmkit::lsp {

/// What an editor calls each kind of name.
struct NameLook {
  std::string_view noun;
  /// The protocol's `SymbolKind` and `CompletionItemKind`, and a type of semantic token.
  int symbol;
  int completion;
  std::string_view token_type;
};
NameLook look_of(NameKind kind);

/// The names that are written at one place. There can be several, as a macro is read once for each use, and
/// an included file once for each source.
std::vector<const Name*> names_at(Program& program, const ProgramFile& file, Span span);

struct Occurrence {
  const ProgramFile* file = nullptr;
  Span span;
  bool is_definition = false;
};
/// Each place, once, that has one of `names`, or a name that shares a place with one, and so on. By file, and
/// in the order of the text.
std::vector<Occurrence> occurrences_of(Program& program, std::vector<const Name*> names);

}  // namespace asmkit::lsp
