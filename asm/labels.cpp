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
[[gnu::always_inline]] inline const ScopedText& as_passed(const ScopedText& name) {
  const LocalName* local = name.scope->find(name.text);
  if (local == nullptr || local->label) return name;
  if (local->argument.text.empty())
    throw Failure(ErrorCode::Operand, name.range(), quote(name.text) + " is a number here, not a label");
  return local->argument;
}

}  // namespace

SymbolId Labels::shared(std::string_view name) {
  return named_.find_or_add(name, [&] { return builder_.add_symbol(name, Binding::Global); });
}

SymbolId Labels::named(const ScopedText& name) {
  if (const LocalName* local = name.scope->find(name.text); local != nullptr && local->label)
    return find_or_add(name.text, local->label);
  if (name.text[0] == '{') {
    if (name.text.starts_with("{@") && name.text.ends_with('}'))
      return block_label(name.with(name.text.substr(1, name.text.size() - 2)));
    throw Failure(ErrorCode::Syntax, name.range(), "a label's name cannot begin with '{'");
  }
  if (!enclosures_.empty()) return find_or_add(name.text, std::nullopt);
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

void Labels::record(const Mention& mention) {
  if (!enclosures_.empty()) {
    enclosures_.back().mentions.push_back(mention);
  } else if (mention.defines) {
    names_.define(key_of(mention.id), mention.range);
  } else {
    names_.refer(key_of(mention.id), mention.range);
  }
}

void Labels::define(const ScopedText& written, Location at) {
  const ScopedText& name = as_passed(written);
  if (is_anonymous(name.text)) return define_anonymous(name, at);
  const SymbolId id = named(name);
  if (names_.active() && name.text[0] != '{') record({id, name.range(), true});
  builder_.define(builder_.symbol(id).defined() ? weak_.add_rival(id, at) : id, at);
}

void Labels::make_weak(ScopedText name) {
  if (is_anonymous(as_passed(name).text))
    throw Failure(ErrorCode::Operand, name.range(), "an anonymous label cannot be weak");
  if (enclosures_.empty() || name.text[0] == '{') return weak_.declare(refer(name), name.range());
  // In a routine this can only mean a label outside, such as the routine's own.
  name = as_passed(name);
  const LocalName* local = name.scope->find(name.text);
  const SymbolId id = local != nullptr && local->label ? *local->label : shared(name.text);
  if (names_.active()) record({id, name.range()});
  weak_.declare(id, name.range());
}

SymbolId Labels::find_or_add(std::string_view name, std::optional<SymbolId> local) {
  if (enclosures_.empty()) return local ? *local : shared(name);
  Enclosure& enclosure = enclosures_.back();
  if (local && index_of(*local) >= enclosure.older_symbols) return *local;
  const auto [entry, fresh] = enclosure.labels.try_emplace({name, local});
  if (fresh) entry->second = builder_.add_symbol(name, Binding::Local);
  return entry->second;
}

void Labels::begin_private(Scope& scope) {
  enclosures_.push_back({&scope, builder_.object().symbols.size(), builder_.object().terms.size(),
                         std::exchange(blocks_, {}), std::exchange(*scope.anonymous, {})});
}

void Labels::end_private() {
  Enclosure ended = std::move(enclosures_.back());
  enclosures_.pop_back();
  report_open_blocks();
  blocks_ = std::move(ended.blocks_outside);
  report_missing(std::exchange(*ended.scope->anonymous, std::move(ended.anonymous_outside)), false);
  for (const std::string_view name : ended.locals) ended.scope->local_names.erase(name);

  std::map<SymbolId, SymbolId> outside;
  for (const auto& [key, id] : ended.labels) {
    if (builder_.symbol(id).defined()) continue;
    builder_.symbol(id).binding = Binding::Anonymous;  // nothing will refer to it
    outside[id] = find_or_add(key.first, key.second);
  }
  const auto meant_by = [&outside](SymbolId id) {
    const auto found = outside.find(id);
    return found == outside.end() ? id : found->second;
  };
  for (Term& term : std::span(builder_.object().terms).subspan(ended.older_terms)) {
    if (term.op == Op::Symbol)
      term.value = static_cast<std::int64_t>(meant_by(static_cast<SymbolId>(term.value)));
  }
  for (const Mention& mention : ended.mentions)
    record({meant_by(mention.id), mention.range, mention.defines});
}

SymbolId Labels::refer(const ScopedText& written) {
  const ScopedText& name = as_passed(written);
  if (is_anonymous(name.text)) return refer_anonymous(name);
  const SymbolId id = named(name);
  if (names_.active() && name.text[0] != '{') record({id, name.range()});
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
  report_missing(scope.own_anonymous, scope.kind == OriginKind::Macro);
}

void Labels::report_missing(const AnonymousLabels& labels, bool in_macro) {
  std::vector<std::pair<Location, std::string_view>> missing;
  for (const auto& [name, awaited] : labels.awaited) {
    for (const Location use : awaited.uses) missing.emplace_back(use, name);
  }
  std::ranges::sort(missing);
  for (const auto& [use, name] : missing) {
    diagnostics_
        .error(ErrorCode::Undefined, SourceRange(use, name.size()),
               fmt::format("there is no {} label after this", quote(name)))
        .hint(in_macro ? "a macro sees only its own anonymous labels; pass the user's as an argument" : "");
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
  if (!enclosures_.empty()) {
    Enclosure& enclosure = enclosures_.back();
    const auto used = enclosure.labels.find({name.text, std::nullopt});
    if (used != enclosure.labels.end() && index_of(used->second) >= scope.older_symbols) {
      id = used->second;
      enclosure.labels.erase(used);
    }
    if (enclosure.scope == &scope) enclosure.locals.push_back(name.text);
  } else if (const std::optional<SymbolId> known = named_.find(name.text)) {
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
  if (names_.active()) record({*id, name.range()});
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
