#pragma once

#include <map>

#include "asm/lost_names.hpp"
#include "asm/name_map.hpp"
#include "asm/name_recorder.hpp"
#include "asm/object_builder.hpp"
#include "asm/scope.hpp"
#include "asm/weak_labels.hpp"

namespace asmkit {

/// Turns the names of labels into symbols: named, `%local`, anonymous, and those of `%begin` blocks.
/// Members throw Failure.
class Labels {
 public:
  Labels(ObjectBuilder& builder, const AssembleJob& job, NameRecorder& names, const LostNames& lost)
      : builder_(builder),
        sources_(job.sources),
        diagnostics_(job.diagnostics),
        names_(names),
        lost_(lost),
        weak_(builder, job.sources, job.diagnostics) {}

  void define(const ScopedText& written, Location at);
  SymbolId refer(const ScopedText& written);
  /// A label of this name will be needed soon.
  void prefetch(std::string_view name) const { named_.prefetch(name); }
  [[nodiscard]] bool gains_from_prefetch() const { return named_.is_large(); }
  void make_local(ScopedText name);
  void make_weak(ScopedText name);
  void settle_weak_labels() { weak_.settle(); }
  /// The labels that are defined between these two are private to the test or routine, and hide others of
  /// their names. `scope` is that of its text.
  void begin_private(Scope& scope);
  void end_private();
  [[nodiscard]] std::size_t first_private_symbol() const { return enclosures_.back().older_symbols; }
  [[nodiscard]] bool is_defined(ScopedText name);
  /// The label of that name that is not `%local`, if it has been mentioned.
  [[nodiscard]] std::optional<SymbolId> find_shared(std::string_view name) const { return named_.find(name); }
  /// Reports the `+` labels that were used in the scope and never defined.
  void close(const Scope& scope);
  /// Completes the name index. Only at the end is it known which labels are `%local`.
  void record_link_names();

  void begin_block(ScopedText kind);
  /// Reports an error unless the innermost open block is of this kind. Afterwards one of this kind is open.
  void require_block(ScopedText kind);
  void end_block(ScopedText kind);
  void report_open_blocks();
  /// `name` is `@KIND.NAME`.
  SymbolId block_label(ScopedText name);

 private:
  struct Block {
    std::string_view kind;
    Location location;
    StringMap<SymbolId> labels;
    /// It has had an error, and gets no other.
    bool reported = false;
  };

  struct Mention {
    SymbolId id;
    SourceRange range;
    bool defines = false;
  };
  /// A test or a routine. Within it, a name gets a symbol of its own. If it never defines that, the uses are
  /// handed on to the label outside.
  struct Enclosure {
    Scope* scope = nullptr;
    /// How many the object had before it.
    std::size_t older_symbols = 0;
    std::size_t older_terms = 0;
    std::vector<Block> blocks_outside;
    AnonymousLabels anonymous_outside;
    /// By name, and by the `%local` label that the name would mean outside, if any.
    std::map<std::pair<std::string_view, std::optional<SymbolId>>, SymbolId> labels{};
    /// What its own `%local` lines added to `scope`.
    std::vector<std::string_view> locals{};
    /// For the name index, which must wait until it is known which labels are meant.
    std::vector<Mention> mentions{};
  };

  SymbolId named(const ScopedText& name);
  SymbolId shared(std::string_view name);
  /// `local` is the `%local` label of that name, if there is one.
  SymbolId find_or_add(std::string_view name, std::optional<SymbolId> local);
  void record(const Mention& mention);
  void report_missing(const AnonymousLabels& labels, bool in_macro);
  [[nodiscard]] NameRecorder::Key key_of(SymbolId id) const;
  void push_block(ScopedText kind, bool reported);
  std::vector<Block>::reverse_iterator innermost_block(std::string_view kind);
  void define_anonymous(ScopedText name, Location at);
  SymbolId refer_anonymous(ScopedText name);

  ObjectBuilder& builder_;
  const Sources& sources_;
  Diagnostics& diagnostics_;
  NameRecorder& names_;
  const LostNames& lost_;
  NameMap<SymbolId> named_;
  /// For each symbol, the last macro use, repeat turn or include that mentioned it. A `%local` there is then
  /// too late.
  std::vector<OriginId> mentioned_in_;
  std::vector<Block> blocks_;
  WeakLabels weak_;
  /// Outermost first.
  std::vector<Enclosure> enclosures_;
};

}  // namespace asmkit
