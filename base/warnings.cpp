#include "base/warnings.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {

static_assert(std::ranges::all_of(all_warnings, [](const WarningInfo& info) {
  return &all_warnings[index_of(info.id)] == &info;
}));

std::optional<Warning> find_warning(std::string_view name) {
  const auto* found = std::ranges::find(all_warnings, name, &WarningInfo::name);
  return found == all_warnings.end() ? std::nullopt : std::optional(found->id);
}

std::string warning_spelling_hint(std::string_view name) {
  SpellingHint hint(name);
  for (const WarningInfo& info : all_warnings) hint.consider(info.name);
  return hint.text();
}

bool WarningPolicy::apply(std::string_view flag) {
  const auto take = [&flag](std::string_view prefix) {
    const bool present = flag.starts_with(prefix);
    if (present) flag.remove_prefix(prefix.size());
    return present;
  };
  const bool on = !take("no-");
  if (flag == "all" || flag == "extra") {
    all_ = on;
    return true;
  }
  if (flag == "error") {
    all_errors_ = on;
    return true;
  }
  const bool about_errors = take("error=");
  const auto warning = find_warning(flag);
  if (!warning) return false;
  if (about_errors) errors_[index_of(*warning)] = on;
  if (on || !about_errors) enabled_[index_of(*warning)] = on;
  return true;
}

bool WarningPolicy::enabled(Warning warning) const {
  return enabled_[index_of(warning)].value_or(all_ || all_warnings[index_of(warning)].on_by_default);
}

bool WarningPolicy::is_error(Warning warning) const {
  return errors_[index_of(warning)].value_or(all_errors_);
}

}  // namespace asmkit
