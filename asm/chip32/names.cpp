#include "asm/chip32/names.hpp"

#include <algorithm>

namespace asmkit::chip32 {
namespace {

constexpr auto any_at_all = [](const auto& /*value*/) { return true; };

std::string_view first_part(std::string_view name) { return name.substr(0, name.find('.')); }

auto formula_like(Formula::Kind kind, std::size_t parameters) {
  return [=](const Formula& each) { return each.kind == kind && each.parameters.size() == parameters; };
}

}  // namespace

std::string Entry::full() const {
  std::vector<std::string_view> parts;
  for (const Entry* name = this; name->scope != nullptr; name = name->scope) parts.push_back(name->last_part);
  std::ranges::reverse(parts);
  return joined(parts, ".", std::identity{});
}

Entry::Rest& Entry::make_rest() {
  if (rest == nullptr) rest = std::make_unique<Rest>();
  return *rest;
}

Entry* Names::within(Entry* scope, std::string_view name) {
  while (scope->rest != nullptr) {
    const std::string_view part = first_part(name);
    const std::optional<EntryId> inner = scope->rest->inner.find(part);
    if (!inner) break;
    scope = &entry(*inner);
    if (part.size() == name.size()) return scope;
    name.remove_prefix(part.size() + 1);
  }
  return nullptr;
}

EntryId Names::declare(std::string_view name) {
  for (Entry* scope = scopes_.back();;) {
    const std::string_view part = first_part(name);
    const EntryId inner = scope->make_rest().inner.find_or_add(part, [&] {
      Entry& added = all_.emplace_back();
      added.scope = scope;
      added.last_part = sources_.keep_copy(part);
      return static_cast<EntryId>(count_++);
    });
    if (part.size() == name.size()) return inner;
    scope = &entry(inner);
    name.remove_prefix(part.size() + 1);
  }
}

void Names::enter_scope(std::string_view name) { scopes_.push_back(&entry(declare(name))); }

void Names::leave_scope() { scopes_.pop_back(); }

void Names::enter_frame(bool is_inline) {
  frames_.push_back({is_inline ? frames_.back().active : frames_.size() + 1});
}

void Names::leave_frame() {
  const auto drop = [this](auto& held) {
    while (!held.empty() && held.back().frame == frames_.size()) held.pop_back();
  };
  for (Entry* name : frames_.back().entries) {
    drop(name->rest->variables);
    drop(name->rest->texts);
    drop(name->rest->macros);
    drop(name->rest->formulas);
    drop(name->rest->arrays);
  }
  frames_.pop_back();
}

std::size_t Names::frame_at(Level level) const {
  if (level == Level::Newest) return frames_.size();
  const std::size_t active = frames_.back().active;
  if (level == Level::Active) return active;
  return level == Level::Global || active == 1 ? 1 : frames_[active - 2].active;
}

template <typename T, typename Fits>
std::size_t Names::hold(std::string_view name, Entry::Kind<T> kind, T value, Level level, Fits replaces) {
  Entry& named = entry(declare(name));
  auto& held = named.make_rest().*kind;
  const std::size_t frame = frame_at(level);
  auto place = held.rbegin();
  while (place != held.rend() && place->frame > frame) ++place;
  for (auto old = place; old != held.rend() && old->frame == frame; ++old) {
    if (!replaces(old->value)) continue;
    old->value = std::move(value);
    return old->id;
  }
  frames_[frame - 1].entries.push_back(&named);
  return held.insert(place.base(), {frame, std::move(value), new_id()})->id;
}

/// The newest frame wins, and within it the innermost scope.
template <typename T, typename Fits>
Entry::Held<T>* Names::newest(std::string_view name, Entry::Kind<T> kind, Fits fits) {
  Entry::Held<T>* best = nullptr;
  for (auto scope = scopes_.rbegin();
       scope != scopes_.rend() && (best == nullptr || best->frame < frames_.size()); ++scope) {
    Entry* named = within(*scope, name);
    if (named == nullptr || named->rest == nullptr) continue;
    auto& held = (*named->rest).*kind;
    const auto found = std::find_if(held.rbegin(), held.rend(),
                                    [&](const Entry::Held<T>& each) { return fits(each.value); });
    if (found != held.rend() && (best == nullptr || found->frame > best->frame)) best = &*found;
  }
  return best;
}

std::size_t Names::set_variable(std::string_view name, std::int64_t value, Level level) {
  return hold(name, &Entry::Rest::variables, value, level, any_at_all);
}
std::size_t Names::set_text(std::string_view name, std::string text, Level level) {
  return hold(name, &Entry::Rest::texts, std::move(text), level, any_at_all);
}
std::size_t Names::set_array(std::string_view name, Array array, Level level) {
  return hold(name, &Entry::Rest::arrays, std::move(array), level, any_at_all);
}

std::size_t Names::set_macro(std::string_view name, Macro macro, Level level) {
  const std::size_t count = macro.parameters.size();
  return hold(name, &Entry::Rest::macros, std::move(macro), level,
              [count](const Macro& old) { return old.parameters.size() == count; });
}

std::size_t Names::set_formula(std::string_view name, Formula formula, Level level) {
  const auto same = formula_like(formula.kind, formula.parameters.size());
  return hold(name, &Entry::Rest::formulas, std::move(formula), level, same);
}

const Entry::Held<Formula>* Names::formula(std::string_view name, Formula::Kind kind, std::size_t arguments) {
  return newest(name, &Entry::Rest::formulas, formula_like(kind, arguments));
}

Entry::Held<Array>* Names::array(std::string_view name) {
  return newest(name, &Entry::Rest::arrays, any_at_all);
}
Entry::Held<std::int64_t>* Names::variable(std::string_view name) {
  return newest(name, &Entry::Rest::variables, any_at_all);
}
const Entry::Held<std::string>* Names::text(std::string_view name) {
  return newest(name, &Entry::Rest::texts, any_at_all);
}

const Entry::Held<Macro>* Names::macro(std::string_view name, std::size_t arguments) {
  return newest(name, &Entry::Rest::macros,
                [arguments](const Macro& each) { return each.parameters.size() == arguments; });
}

Entry::Constant* Names::constant(std::string_view name) {
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    if (Entry* named = within(*scope, name); named != nullptr && named->constant) return &*named->constant;
  }
  return nullptr;
}

Names::Number Names::number(std::string_view name) {
  Entry::Constant* innermost = nullptr;
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    Entry* named = within(*scope, name);
    if (named == nullptr) continue;
    if (named->is_variable()) return {.variable = variable(name)};
    if (innermost == nullptr && named->constant) innermost = &*named->constant;
  }
  return {.constant = innermost};
}

std::string Names::hint(std::string_view name, bool macros) const {
  SpellingHint hint(name);
  for (const Entry& each : all_) {
    if (macros ? each.is_macro() : each.constant || each.is_variable()) hint.consider(each.last_part);
  }
  return hint.text();
}

}  // namespace asmkit::chip32
