#include "check/findings.hpp"

#include <algorithm>

namespace asmkit {

Diagnostic& Findings::warn(Warning warning, Address address, std::string message, std::string_view hint,
                           std::initializer_list<Address> causes) {
  const auto allowed = [&](Address at) { return is_allowed(warning, at); };
  if (!diagnostics_.wants(warning) || !location(address).known() || allowed(address) ||
      std::ranges::any_of(causes, allowed) || !given_.emplace(warning, address).second)
    return unused_ = {};
  return diagnostics_.warn(warning, location(address), std::move(message)).hint(std::string(hint));
}

Diagnostic& Findings::warn_at(Warning warning, Location at, std::string message, std::string_view hint,
                              std::initializer_list<Address> causes) {
  if (!diagnostics_.wants(warning) || !at.known() || allowed_.allows(warning, at) ||
      std::ranges::any_of(causes, [&](Address cause) { return is_allowed(warning, cause); }) ||
      !given_in_source_.emplace(warning, at).second)
    return unused_ = {};
  return diagnostics_.warn(warning, sources_.outside_library(at), std::move(message)).hint(std::string(hint));
}

bool Findings::has_warned(Warning warning) const {
  const auto found = given_.lower_bound({warning, 0});
  return found != given_.end() && found->first == warning;
}

bool Findings::is_allowed(Warning warning, Address address) const {
  return allowed_.allows(warning, token_at(address));
}

Location Findings::token_at(Address address) const {
  const std::vector<ImageLine>& lines = debug_.lines.program;
  auto after =
      std::ranges::upper_bound(lines, address, {}, [](const ImageLine& line) { return line.extent.start; });
  while (after != lines.begin()) {
    if ((--after)->location.known()) return after->location;
  }
  return lines.empty() ? Location{} : lines.front().location;
}

Location Findings::location(Address address) const { return sources_.outside_library(token_at(address)); }

bool Findings::is_in_macro(Address address) const {
  return sources_.outside_macros(token_at(address)) != token_at(address);
}

bool Findings::is_in_own_macro(Address address) const {
  return sources_.outside_macros(location(address)) != location(address);
}

bool Findings::is_in_library(Address address) const {
  const Location at = location(address);
  return at.known() && sources_.file(at).in_library();
}

bool Findings::goes_to_unnamed_label(Address address) const {
  const Location token = token_at(address);
  return token.known() && (location(address) != token || sources_.text_of(token).ends_with('+'));
}

bool Findings::in_one_file(Location a, Location b) const {
  return a.known() && b.known() &&
         sources_.file_id(sources_.outside_macros(a)) == sources_.file_id(sources_.outside_macros(b));
}

bool Findings::on_one_line(Location a, Location b) const {
  return in_one_file(a, b) &&
         sources_.line(sources_.outside_macros(a)) == sources_.line(sources_.outside_macros(b));
}

std::optional<std::string_view> Findings::text_between(Location first, Location second) const {
  if (!in_one_file(first, second)) return std::nullopt;
  const Location from = sources_.outside_macros(first);
  const Location to = sources_.outside_macros(second);
  const std::string_view text = sources_.file(from).text();
  if (from.offset > to.offset || to.offset > text.size()) return std::nullopt;
  return text.substr(from.offset, to.offset - from.offset);
}

}  // namespace asmkit
