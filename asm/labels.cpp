#include "asm/labels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

bool is_anonymous(std::string_view name) {
  return (name[0] == '+' || name[0] == '-') && name.find_first_not_of(name[0]) == std::string_view::npos;
}

/// For a macro's parameter, the name that was passed. Otherwise `name` itself.
ScopedText as_passed(ScopedText name) {
  const LocalName* local = name.scope->find(name.text);
  if (local == nullptr || local->label) return name;
  if (local->argument.text.empty())
    throw Failure(ErrorCode::Operand, name.range(), quote(name.text) + " is a number here, not a label");
  return local->argument;
}

}  // namespace

inline SymbolId Labels::shared(std::string_view name) {
  if (const SymbolId* known = named_.find(name)) return *known;
  const SymbolId id = builder_.add_symbol(name, Binding::Global);
  named_.add(name, id);
  return id;
}

SymbolId Labels::named(ScopedText name) {
  if (const LocalName* local = name.scope->find(name.text); local != nullptr && local->label)
    return test_ ? named_in_test(name.text, local->label) : *local->label;
  if (name.text[0] == '{') {
    if (name.text.starts_with("{@") && name.text.ends_with('}'))
      return block_label(name.with(name.text.substr(1, name.text.size() - 2)));
    throw Failure(ErrorCode::Syntax, name.range(), "a label's name cannot begin with '{'");
  }
  if (test_) return named_in_test(name.text, std::nullopt);
  const SymbolId id = shared(name.text);
  if (name.scope->kind != OriginKind::File) {
    mentioned_in_.resize(builder_.object().symbols.size());
    mentioned_in_[index_of(id)] = name.scope->origin;
  }
  return id;
}

NameRecorder::Key Labels::key_of(SymbolId id) const {
  return {NameKind::Label, std::string(builder_.symbol(id).name), index_of(id)};
}

void Labels::define(ScopedText name, Location at) {
  name = as_passed(name);
  if (is_anonymous(name.text)) return define_anonymous(name, at);
  const SymbolId id = named(name);
  if (names_.active() && name.text[0] != '{') names_.define(key_of(id), name.range());
  builder_.define(builder_.symbol(id).defined() ? weak_.add_rival(id, at) : id, at);
}

void Labels::make_weak(ScopedText name) {
  if (is_anonymous(as_passed(name).text))
    throw Failure(ErrorCode::Operand, name.range(), "an anonymous label cannot be weak");
  weak_.declare(refer(name), name.range());
}

SymbolId Labels::named_in_test(std::string_view name, std::optional<SymbolId> local) {
  if (local && index_of(*local) >= test_->older_symbols) return *local;
  const auto [entry, fresh] = test_->labels.try_emplace({name, local});
  if (fresh) entry->second = builder_.add_symbol(name, Binding::Local);
  return entry->second;
}

void Labels::begin_test() {
  test_ =
      Test{builder_.object().symbols.size(), builder_.object().terms.size(), std::exchange(blocks_, {}), {}};
}

void Labels::end_test() {
  report_open_blocks();
  blocks_ = std::move(test_->blocks_outside);
  std::map<SymbolId, SymbolId> outside;
  for (const auto& [key, id] : test_->labels) {
    if (builder_.symbol(id).defined()) continue;
    builder_.symbol(id).binding = Binding::Anonymous;  // nothing will refer to it
    outside[id] = key.second ? *key.second : shared(key.first);
    if (names_.active()) names_.hand_over(key_of(id), key_of(outside[id]));
  }
  for (Term& term : std::span(builder_.object().terms).subspan(test_->older_terms)) {
    const auto found =
        term.op == Op::Symbol ? outside.find(static_cast<SymbolId>(term.value)) : outside.end();
    if (found != outside.end()) term.value = static_cast<std::int64_t>(found->second);
  }
  test_.reset();
}

SymbolId Labels::refer(ScopedText name) {
  name = as_passed(name);
  if (is_anonymous(name.text)) return refer_anonymous(name);
  const SymbolId id = named(name);
  if (names_.active() && name.text[0] != '{') names_.refer(key_of(id), name.range());
  return id;
}

bool Labels::is_defined(ScopedText name) { return builder_.symbol(block_label(name)).defined(); }

void Labels::define_anonymous(ScopedText name, Location at) {
  AnonymousLabels& labels = *name.scope->anonymous;
  if (name.text[0] == '-') {
    const SymbolId id = builder_.add_symbol(name.text, Binding::Anonymous);
    labels.latest[name.text] = id;
    builder_.define(id, at);
  } else if (const auto found = labels.awaited.find(name.text);
             found != labels.awaited.end() && !found->second.uses.empty()) {
    found->second.uses.clear();
    builder_.define(found->second.id, at);
  }
}

SymbolId Labels::refer_anonymous(ScopedText name) {
  AnonymousLabels& labels = *name.scope->anonymous;
  if (name.text[0] == '+') {
    AnonymousLabels::Awaited& awaited = labels.awaited[name.text];
    if (awaited.uses.empty()) awaited.id = builder_.add_symbol(name.text, Binding::Anonymous);
    awaited.uses.push_back(name.location());
    return awaited.id;
  }
  if (const SymbolId* id = lookup(labels.latest, name.text)) return *id;
  diagnostics_
      .error(ErrorCode::Undefined, name.range(),
             fmt::format("there is no {} label before this", quote(name.text)))
      .hint(name.scope->kind == OriginKind::Macro
                ? "a macro sees only its own anonymous labels; pass the user's as an argument"
                : "");
  return builder_.add_symbol(name.text, Binding::Anonymous);
}

void Labels::close(const Scope& scope) {
  std::vector<std::pair<Location, std::string_view>> missing;
  for (const auto& [name, awaited] : scope.own_anonymous.awaited) {
    for (const Location use : awaited.uses) missing.emplace_back(use, name);
  }
  std::ranges::sort(missing);
  for (const auto& [use, name] : missing) {
    diagnostics_
        .error(ErrorCode::Undefined, SourceRange(use, name.size()),
               fmt::format("there is no {} label after this", quote(name)))
        .hint(scope.kind == OriginKind::Macro
                  ? "a macro sees only its own anonymous labels; pass the user's as an argument"
                  : "");
  }
}

void Labels::make_local(ScopedText name) {
  Scope& scope = name.scope->is_made ? *name.scope->enclosing : *name.scope;
  if (is_anonymous(name.text))
    throw Failure(ErrorCode::Operand, name.range(), "an anonymous label is private already");
  if (const LocalName* own = lookup(scope.local_names, name.text)) {
    if (own->label) return;
    throw Failure(ErrorCode::Redefined, name.range(),
                  quote(name.text) + " is a parameter, so it cannot be a private label too");
  }
  std::optional<SymbolId> id;
  if (test_) {
    const auto used = test_->labels.find({name.text, std::nullopt});
    if (used != test_->labels.end() && index_of(used->second) >= scope.older_symbols) {
      id = used->second;
      test_->labels.erase(used);
    }
  } else if (const SymbolId* known = named_.find(name.text)) {
    const std::size_t index = index_of(*known);
    if (index >= scope.older_symbols) {
      id = *known;  // only this scope has mentioned it, so it can become private
      named_.remove(name.text);
    } else if (index < mentioned_in_.size() && mentioned_in_[index] == scope.origin) {
      throw Failure(ErrorCode::Misplaced, name.range(),
                    fmt::format("{} has already been used here as a shared label", quote(name.text)),
                    "put %local before its first use");
    }
  }
  if (!id) id = builder_.add_symbol(name.text, Binding::Local);
  Symbol& symbol = builder_.symbol(*id);
  symbol.binding = Binding::Local;
  if (names_.active()) names_.refer(key_of(*id), name.range());
  if (!symbol.defined()) symbol.location = name.location();
  scope.local_names.emplace(name.text, LocalName{{}, std::nullopt, id});
}

void Labels::record_link_names() {
  if (!names_.active()) return;
  const std::vector<Symbol>& symbols = builder_.object().symbols;
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    Name* name =
        symbols[i].binding == Binding::Global ? names_.find(key_of(static_cast<SymbolId>(i))) : nullptr;
    if (name != nullptr) name->link_name = symbols[i].name;
  }
}

std::vector<Labels::Block>::reverse_iterator Labels::innermost_block(std::string_view kind) {
  return std::ranges::find(blocks_.rbegin(), blocks_.rend(), kind, &Block::kind);
}

void Labels::push_block(ScopedText kind, bool reported) {
  if (blocks_.size() >= limits::nesting) {
    diagnostics_.error(ErrorCode::Limit, kind.range(),
                       fmt::format("blocks are nested more than {} deep", limits::nesting));
    throw Abandoned{};
  }
  blocks_.push_back({kind.text, sources_.outside_macros(kind.location()), {}, reported});
}

void Labels::begin_block(ScopedText kind) { push_block(kind, false); }

void Labels::require_block(ScopedText kind) {
  if (!blocks_.empty() && blocks_.back().kind == kind.text) return;
  const Location at = sources_.outside_macros(kind.location());  // the mistake is in the use of the macro
  const auto wanted = innermost_block(kind.text);
  const bool is_open = wanted != blocks_.rend();
  const auto in_the_way =
      std::find_if(blocks_.rbegin(), wanted, [](const Block& block) { return !block.reported; });
  if (lost_.includes_everything()) {
    // A macro that was lost may have begun or ended the block.
  } else if (in_the_way != wanted) {
    in_the_way->reported = true;
    diagnostics_
        .error(
            ErrorCode::Unbalanced, at,
            fmt::format("the innermost open block is {}, not {}", quote(in_the_way->kind), quote(kind.text)))
        .note(in_the_way->location, "it begins here");
  } else if (!is_open) {
    diagnostics_.error(ErrorCode::Unbalanced, at, fmt::format("no {} block is open", quote(kind.text)));
  }
  // The rest of the macro needs a block for its labels.
  if (!is_open) push_block(kind, true);
}

void Labels::end_block(ScopedText kind) {
  require_block(kind);
  blocks_.erase(std::prev(innermost_block(kind.text).base()));
}

void Labels::report_open_blocks() {
  for (const Block& block : blocks_) {
    if (!block.reported && !lost_.includes_everything())
      diagnostics_.error(ErrorCode::Unbalanced, block.location,
                         fmt::format("this {} block is never ended", quote(block.kind)));
  }
}

SymbolId Labels::block_label(ScopedText name) {
  const std::size_t dot = name.text.rfind('.');
  if (dot == std::string_view::npos)
    throw Failure(ErrorCode::Syntax, name.range(), "a block's label is written @KIND.NAME");
  const std::string_view kind = name.text.substr(1, dot - 1);
  const auto block = innermost_block(kind);
  if (block == blocks_.rend())
    throw Failure(ErrorCode::Unbalanced, name.range(), fmt::format("no {} block is open", quote(kind)));
  if (const SymbolId* id = lookup(block->labels, name.text)) return *id;
  return block->labels[name.text] = builder_.add_symbol(name.text, Binding::Anonymous);
}

}  // namespace asmkit
