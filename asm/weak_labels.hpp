#pragma once

#include <map>

#include "asm/object_builder.hpp"

namespace asmkit {

/// Chooses between the definitions of one name within one source, where `%weak` or the standard library lets
/// there be several. The linker chooses between sources.
///
/// A `%weak` may come before or after its definition, so the choice waits for the end of the source. Until
/// then each later definition has a symbol of its own.
class WeakLabels {
 public:
  WeakLabels(ObjectBuilder& builder, const Sources& sources, Diagnostics& diagnostics)
      : builder_(builder), sources_(sources), diagnostics_(diagnostics) {}

  /// For `%weak NAME`.
  void declare(SymbolId id, SourceRange at);
  /// `id` is defined already. Returns a new symbol for the definition at `at`, or else `id` if neither of the
  /// two can be weak.
  SymbolId add_rival(SymbolId id, Location at);
  /// Gives each name its winning definition, and reports the names that have none or two.
  void settle();

 private:
  struct Declaration {
    SourceRange range;
    /// How many definitions came before it.
    std::size_t position = 0;
    /// No cell lies between it and the last of those.
    bool follows_label = false;
  };
  struct Contest {
    /// In the order of the source.
    std::vector<SymbolId> definitions;
    std::vector<Declaration> declarations;
  };

  Contest& contest_for(SymbolId id);
  [[nodiscard]] bool may_hold_weak_labels(Location at);
  void apply(const Declaration& declaration, const Contest& contest);
  void choose(const Contest& contest);

  ObjectBuilder& builder_;
  const Sources& sources_;
  Diagnostics& diagnostics_;
  std::map<SymbolId, Contest> contests_;
  std::map<FileId, bool> files_with_weak_;
};

}  // namespace asmkit
