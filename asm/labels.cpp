#include "asm/labels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

bool is_anonymous(std::string_view name) {
  return (name[0] == '+' || name[0] == '-') && name.find_first_not_of(name[0]) == std::string_view::npos;
}

/// A macro's parameter stands for the name that was passed.
Phrase as_passed(Phrase name) {
  const Meaning* meaning = name.scope->find(name.text);
  if (meaning == nullptr || meaning->label) return name;
  if (meaning->argument.text.empty())
    throw Failure(name.location(), quote(name.text) + " is a number here, not a label");
  return meaning->argument;
}

}  // namespace

SymbolId Labels::named(Phrase name) {
  if (const Meaning* meaning = name.scope->find(name.text); meaning != nullptr && meaning->label)
    return *meaning->label;
  if (name.text[0] == '{') {
    if (name.text.starts_with("{@") && name.text.ends_with('}'))
      return block_label(name.with(name.text.substr(1, name.text.size() - 2)));
    throw Failure(name.location(), "a label's name cannot begin with '{'");
  }
  const SymbolId* known = named_.find(name.text);
  const SymbolId id = known != nullptr ? *known : builder_.add_symbol(name.text, Binding::Global);
  if (known == nullptr) named_.add(name.text, id);
  if (name.scope->kind != OriginKind::File) {
    mentioned_in_.resize(builder_.object().symbols.size());
    mentioned_in_[index_of(id)] = name.scope->origin;
  }
  return id;
}

void Labels::define(Phrase name, Location at) {
  name = as_passed(name);
  if (is_anonymous(name.text)) return define_anonymous(name, at);
  builder_.define(named(name), at);
}

SymbolId Labels::refer(Phrase name) {
  name = as_passed(name);
  return is_anonymous(name.text) ? refer_anonymous(name) : named(name);
}

bool Labels::is_defined(Phrase name) { return builder_.symbol(block_label(name)).defined(); }

void Labels::define_anonymous(Phrase name, Location at) {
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

SymbolId Labels::refer_anonymous(Phrase name) {
  AnonymousLabels& labels = *name.scope->anonymous;
  if (name.text[0] == '+') {
    AnonymousLabels::Awaited& awaited = labels.awaited[name.text];
    if (awaited.uses.empty()) awaited.id = builder_.add_symbol(name.text, Binding::Anonymous);
    awaited.uses.push_back(name.location());
    return awaited.id;
  }
  if (const SymbolId* id = lookup(labels.latest, name.text)) return *id;
  diagnostics_.error(name.location(), fmt::format("there is no {} label before this", quote(name.text)))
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
    diagnostics_.error(use, fmt::format("there is no {} label after this", quote(name)))
        .hint(scope.kind == OriginKind::Macro
                  ? "a macro sees only its own anonymous labels; pass the user's as an argument"
                  : "");
  }
}

void Labels::make_local(Phrase name) {
  Scope& scope = *name.scope;
  if (is_anonymous(name.text)) throw Failure(name.location(), "an anonymous label is private already");
  if (const Meaning* own = lookup(scope.meanings, name.text)) {
    if (own->label) return;
    throw Failure(name.location(), quote(name.text) + " is a parameter, so it cannot be a private label too");
  }
  std::optional<SymbolId> id;
  if (const SymbolId* shared = named_.find(name.text)) {
    const std::size_t index = index_of(*shared);
    if (index >= scope.older_symbols) {
      id = *shared;  // first mentioned in this scope, so it is the one that is meant
      named_.remove(name.text);
    } else if (index < mentioned_in_.size() && mentioned_in_[index] == scope.origin) {
      throw Failure(name.location(),
                    fmt::format("{} has already been used here as a shared label", quote(name.text)),
                    "put %local before its first use");
    }
  }
  if (!id) id = builder_.add_symbol(name.text, Binding::Local);
  Symbol& symbol = builder_.symbol(*id);
  symbol.binding = Binding::Local;
  if (!symbol.defined()) symbol.location = name.location();
  scope.meanings.emplace(name.text, Meaning{{}, std::nullopt, id});
}

void Labels::begin_block(Phrase kind) {
  if (blocks_.size() >= limits::nesting) {
    diagnostics_.error(kind.location(), fmt::format("blocks are nested more than {} deep", limits::nesting));
    throw Abandoned{};
  }
  blocks_.push_back({kind.text, sources_.outside_macros(kind.location()), {}});
}

void Labels::require_block(Phrase kind) const {
  if (!blocks_.empty() && blocks_.back().kind == kind.text) return;
  const Location at = sources_.outside_macros(kind.location());  // the mistake is the macro's user's
  if (blocks_.empty()) {
    diagnostics_.error(at, fmt::format("no {} block is open", quote(kind.text)));
  } else {
    diagnostics_
        .error(at, fmt::format("the innermost open block is {}, not {}", quote(blocks_.back().kind),
                               quote(kind.text)))
        .note(blocks_.back().location, "it begins here");
  }
  throw Abandoned{};
}

void Labels::end_block(Phrase kind) {
  require_block(kind);
  blocks_.pop_back();
}

void Labels::report_open_blocks() {
  for (const Block& block : blocks_)
    diagnostics_.error(block.location, fmt::format("this {} block is never ended", quote(block.kind)));
  if (!blocks_.empty()) throw Abandoned{};
}

SymbolId Labels::block_label(Phrase name) {
  const std::size_t dot = name.text.rfind('.');
  if (dot == std::string_view::npos) throw Failure(name.location(), "a block's label is written @KIND.NAME");
  const std::string_view kind = name.text.substr(1, dot - 1);
  const auto block = std::ranges::find(blocks_.rbegin(), blocks_.rend(), kind, &Block::kind);
  if (block == blocks_.rend())
    throw Failure(name.location(), fmt::format("no {} block is open", quote(kind)));
  if (const SymbolId* id = lookup(block->labels, name.text)) return *id;
  return block->labels[name.text] = builder_.add_symbol(name.text, Binding::Anonymous);
}

}  // namespace asmkit
