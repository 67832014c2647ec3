#include "asm/chip32/names.hpp"

#include <algorithm>

namespace asmkit::chip32 {
namespace {

constexpr auto any_at_all = [](const auto& /*value*/) { return true; };

}  // namespace

std::string Name::full() const {
  std::vector<std::string_view> parts;
  for (const Name* name = this; name->scope != nullptr; name = name->scope) parts.push_back(name->last_part);
  std::ranges::reverse(parts);
  return joined(parts, ".", std::identity{});
}

Name* Names::within(Name* scope, std::string_view name) {
  while (true) {
    const std::size_t dot = name.find('.');
    Name* const* inner = lookup(scope->inner, name.substr(0, dot));
    if (inner == nullptr || dot == std::string_view::npos) return inner == nullptr ? nullptr : *inner;
    scope = *inner;
    name.remove_prefix(dot + 1);
  }
}

Name& Names::declare(std::string_view name) {
  Name* scope = scopes_.back();
  if (Name* known = within(scope, name)) return *known;
  for (const std::string_view part : split(sources_.keep(std::string(name)), '.')) {
    Name*& inner = scope->inner[part];
    if (inner == nullptr) {
      inner = &all_.emplace_back();
      inner->scope = scope;
      inner->last_part = part;
    }
    scope = inner;
  }
  return *scope;
}

void Names::enter_scope(std::string_view name) { scopes_.push_back(&declare(name)); }

void Names::leave_scope() { scopes_.pop_back(); }

void Names::leave_frame() {
  const auto drop = [this](auto& held) {
    while (!held.empty() && held.back().frame == frames_.size()) held.pop_back();
  };
  for (Name* name : frames_.back()) {
    drop(name->variables);
    drop(name->texts);
    drop(name->macros);
  }
  frames_.pop_back();
}

template <typename T, typename Fits>
void Names::hold(std::string_view name, std::vector<Name::Held<T>> Name::*kind, T value, Fits replaces) {
  Name& named = declare(name);
  auto& held = named.*kind;
  for (auto old = held.rbegin(); old != held.rend() && old->frame == frames_.size(); ++old) {
    if (!replaces(old->value)) continue;
    old->value = std::move(value);
    return;
  }
  held.push_back({frames_.size(), std::move(value)});
  frames_.back().push_back(&named);
}

/// The newest frame wins, and within it the innermost scope.
template <typename T, typename Fits>
T* Names::newest(std::string_view name, std::vector<Name::Held<T>> Name::*kind, Fits fits) {
  Name::Held<T>* best = nullptr;
  for (auto scope = scopes_.rbegin();
       scope != scopes_.rend() && (best == nullptr || best->frame < frames_.size()); ++scope) {
    Name* named = within(*scope, name);
    if (named == nullptr) continue;
    auto& held = named->*kind;
    const auto found =
        std::find_if(held.rbegin(), held.rend(), [&](const Name::Held<T>& each) { return fits(each.value); });
    if (found != held.rend() && (best == nullptr || found->frame > best->frame)) best = &*found;
  }
  return best == nullptr ? nullptr : &best->value;
}

void Names::set_variable(std::string_view name, std::int64_t value) {
  hold(name, &Name::variables, value, any_at_all);
}
void Names::set_text(std::string_view name, std::string text) {
  hold(name, &Name::texts, std::move(text), any_at_all);
}

void Names::set_macro(std::string_view name, Macro macro) {
  const std::size_t count = macro.parameters.size();
  hold(name, &Name::macros, std::move(macro),
       [count](const Macro& old) { return old.parameters.size() == count; });
}

std::int64_t* Names::variable(std::string_view name) { return newest(name, &Name::variables, any_at_all); }
const std::string* Names::text(std::string_view name) { return newest(name, &Name::texts, any_at_all); }

const Macro* Names::macro(std::string_view name, std::size_t arguments) {
  return newest(name, &Name::macros,
                [arguments](const Macro& each) { return each.parameters.size() == arguments; });
}

Name::Constant* Names::constant(std::string_view name) {
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    if (Name* named = within(*scope, name); named != nullptr && named->constant) return &*named->constant;
  }
  return nullptr;
}

std::string Names::hint(std::string_view name, bool macros) const {
  SpellingHint hint(name);
  for (const Name& each : all_) {
    if (macros ? !each.macros.empty() : each.constant || !each.variables.empty())
      hint.consider(each.last_part);
  }
  return hint.text();
}

}  // namespace asmkit::chip32
