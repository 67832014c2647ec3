#include "asm/weak_labels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {

WeakLabels::Contest& WeakLabels::contest_for(SymbolId id) {
  Contest& contest = contests_[id];
  if (contest.definitions.empty()) contest.definitions.push_back(id);
  return contest;
}

void WeakLabels::declare(SymbolId id, SourceRange at) {
  Contest& contest = contest_for(id);
  const Symbol& last = builder_.symbol(contest.definitions.back());
  const bool follows_label =
      last.section == builder_.section_id() && std::ranges::all_of(all_memories, [&](Memory memory) {
        return last.offset[memory] == builder_.offset(memory);
      });
  contest.declarations.push_back({at, last.defined() ? contest.definitions.size() : 0, follows_label});
}

bool WeakLabels::may_hold_weak_labels(Location at) {
  const auto [entry, fresh] = files_with_weak_.try_emplace(sources_.file_id(at));
  if (fresh) entry->second = to_lower(sources_.file(at).text()).find("%weak") != std::string::npos;
  return entry->second;
}

SymbolId WeakLabels::add_rival(SymbolId id, Location at) {
  const Symbol first = builder_.symbol(id);
  const bool may_be_weak = contests_.contains(id) || builder_.isa().library.owns(first.name) ||
                           may_hold_weak_labels(at) || may_hold_weak_labels(first.location);
  if (first.binding != Binding::Global || !may_be_weak) return id;
  return contest_for(id).definitions.emplace_back(builder_.add_symbol(first.name, Binding::Global));
}

/// `%weak` means the label that it stands at; or else the next definition, if that is in its file; or else
/// the one before it.
void WeakLabels::apply(const Declaration& declaration, const Contest& contest) {
  std::size_t meant = declaration.position;
  const auto in_its_file = [&](SymbolId id) {
    const Location at = builder_.symbol(id).location;
    const Location weak = declaration.range.start;
    return sources_.file_id(sources_.outside_macros(at)) == sources_.file_id(sources_.outside_macros(weak));
  };
  if (meant > 0 && (declaration.follows_label || meant == contest.definitions.size() ||
                    !in_its_file(contest.definitions[meant])))
    --meant;
  Symbol& symbol = builder_.symbol(contest.definitions[meant]);
  if (!symbol.defined()) {
    diagnostics_.error(ErrorCode::Undefined, declaration.range,
                       fmt::format("%weak names {}, which this source never defines", quote(symbol.name)));
  } else if (symbol.binding != Binding::Global) {
    diagnostics_.error(ErrorCode::Misplaced, declaration.range,
                       fmt::format("{} is private, so it cannot be weak", quote(symbol.name)));
  } else {
    symbol.weak = true;
  }
}

void WeakLabels::choose(const Contest& contest) {
  const Object& object = builder_.object();
  // Uses of the name refer to the first symbol, so the winner moves there.
  Symbol& winner = builder_.symbol(contest.definitions[0]);
  for (const SymbolId id : std::span(contest.definitions).subspan(1)) {
    Symbol& rival = builder_.symbol(id);
    if (object.is_weak(winner) && !object.is_weak(rival)) {
      std::swap(winner, rival);
    } else if (!object.is_weak(rival) || (object.is_standard(winner) && object.is_standard(rival))) {
      builder_.report_redefinition(winner, rival.location);
    }
    rival.binding = Binding::Local;
  }
}

void WeakLabels::settle() {
  for (const auto& entry : contests_) {
    for (const Declaration& declaration : entry.second.declarations) apply(declaration, entry.second);
    choose(entry.second);
  }
}

}  // namespace asmkit
