#include "emu/register_names.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace asmkit {
namespace {

std::string describe_register(const RegisterName& each) {
  if (each.kind == RegisterName::Kind::Single) return std::string(each.name);
  if (each.kind == RegisterName::Kind::Variables) return "and each variable";
  std::string first = fmt::format("{}0", each.name);
  if (!each.first_is.empty()) first += fmt::format(" ({})", each.first_is);
  if (!each.count) return first + " up";
  if (each.base == 16) return fmt::format("{} to {}{:X}", first, each.name, *each.count - 1);
  return fmt::format("{} to {}{}", first, each.name, *each.count - 1);
}

}  // namespace

std::optional<std::uint64_t> RegisterName::number_in(std::string_view word) const {
  if (kind != Kind::Series || !word.starts_with(name)) return std::nullopt;
  const std::optional<std::uint64_t> number = parse_digits(word.substr(name.size()), base);
  if (number && count && *number >= *count) return std::nullopt;
  return number;
}

bool RegisterName::matches(std::string_view word) const {
  return kind == Kind::Single ? word == name : number_in(word).has_value();
}

std::string describe_registers(std::span<const RegisterName> names) {
  std::string text;
  std::string_view types;
  for (const RegisterName& each : names) {
    if (!text.empty()) text += ", ";
    if (each.readable_types != types) text += fmt::format("and where they are {}: ", each.readable_types);
    types = each.readable_types;
    text += describe_register(each);
  }
  return text;
}

}  // namespace asmkit
