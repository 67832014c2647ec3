#pragma once

#include "asm/label_index.hpp"
#include "asm/object_builder.hpp"
#include "asm/scope.hpp"

namespace asmkit {

/// Turns the names of labels into symbols: named, `%local`, anonymous, and those of `%begin` blocks.
/// Members throw Failure.
class Labels {
 public:
  Labels(ObjectBuilder& builder, const Sources& sources, Diagnostics& diagnostics)
      : builder_(builder), sources_(sources), diagnostics_(diagnostics) {}

  void define(Phrase name, Location at);
  SymbolId refer(Phrase name);
  void make_local(Phrase name);
  [[nodiscard]] bool is_defined(Phrase name);
  /// Reports the `+` labels that were used and never came.
  void close(const Scope& scope);

  void begin_block(Phrase kind);
  /// The innermost open block must be of this kind.
  void require_block(Phrase kind) const;
  void end_block(Phrase kind);
  void report_open_blocks();
  /// `name` is `@KIND.NAME`.
  SymbolId block_label(Phrase name);

 private:
  struct Block {
    std::string_view kind;
    Location location;
    StringMap<SymbolId> labels;
  };

  SymbolId named(Phrase name);
  void define_anonymous(Phrase name, Location at);
  SymbolId refer_anonymous(Phrase name);

  ObjectBuilder& builder_;
  const Sources& sources_;
  Diagnostics& diagnostics_;
  LabelIndex named_;
  /// By symbol: the newest scope that has mentioned it, to catch a `%local` that comes too late.
  std::vector<OriginId> mentioned_in_;
  std::vector<Block> blocks_;
};

}  // namespace asmkit
