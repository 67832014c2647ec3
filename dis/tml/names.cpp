#include "dis/tml/names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "isa/tml/predefined.hpp"
#include "isa/tml/variables.hpp"

namespace asmkit::tml {
namespace {

bool is_name_character(char c) {
  return c == '_' || digit_value(c) < 10 || (to_lower(c) >= 'a' && to_lower(c) <= 'z');
}

}  // namespace

ListingNames::ListingNames(const DebugInfo& debug) {
  for (const Predefined& each : predefined) claimed_.insert(to_lower(each.name));
  // A global symbol is in lower case. A local one from the same place has the name as it was written.
  std::map<Location, std::string_view> written;
  for (const ImageSymbol& symbol : debug.symbols) {
    if (symbol.binding == Binding::Local) written[symbol.location] = symbol.name;
  }
  for (const ImageSymbol& symbol : debug.symbols) {
    if (symbol.binding != Binding::Global) continue;
    const std::string_view bare = typed_variables.without_type(symbol.name);
    const auto twin = written.find(symbol.location);
    const std::string_view name =
        twin != written.end() && to_lower(twin->second) == bare ? twin->second : bare;
    if (bare != symbol.name) {
      keep_variable(symbol.name, name, symbol.address.data);
    } else if (!name.starts_with('0') && claim(name)) {  // the listing's own numbers begin with 0
      labels_[symbol.address.program].emplace_back(name);
    }
  }
  for (const NamedValue& placed : debug.constants)
    keep_variable(placed.name, typed_variables.without_type(placed.name), static_cast<Address>(placed.value));
}

void ListingNames::keep_variable(std::string_view typed_name, std::string_view name, Address address) {
  const auto* type = std::ranges::find(type_names, typed_name.substr(0, typed_name.find(' ')));
  if (type == type_names.end() || address > UINT16_MAX || name.empty() || digit_value(name[0]) < 10) return;
  const std::string lower = to_lower(name);
  const bool is_keyword = lower == "extern" || std::ranges::count(type_names, lower) > 0;
  if (!is_keyword && claim(name))
    variables_.insert({address, {std::string(name), static_cast<Type>(type - type_names.begin())}});
}

/// False if the name is taken, or if the assembler would not accept it.
bool ListingNames::claim(std::string_view name) {
  return !name.empty() && name.size() <= longest_name && std::ranges::all_of(name, is_name_character) &&
         claimed_.insert(to_lower(name)).second;
}

std::string ListingNames::unclaimed(std::string name) const {
  const std::string stem = name;
  for (unsigned number = 2; claimed_.contains(to_lower(name)); ++number)
    name = fmt::format("{}_{}", stem, number);
  return name;
}

std::string ListingNames::label(Address address) const {
  const auto found = labels_.find(address);
  return found != labels_.end() ? found->second[0] : unclaimed(fmt::format("L{:04X}", address));
}

ListingNames::Variable ListingNames::variable(Address address, bool wide, bool may_be_product) {
  const auto at = [&](Address start, bool wide_one, bool with_product) -> std::optional<Variable> {
    for (auto [each, end] = variables_.equal_range(start); each != end; ++each) {
      if ((each->second.type != Type::Int) == wide_one) return each->second;
    }
    for (const Predefined& each : predefined) {
      if (each.address == start && (each.type != Type::Int) == wide_one &&
          (with_product || each.name != "PROD"))
        return Variable{std::string(each.name), each.type};
    }
    return std::nullopt;
  };
  if (const auto whole = at(address, wide, may_be_product)) return *whole;
  if (!wide) {  // PROD's halves are not of 16 bits everywhere
    if (const auto whole = at(address, true, false)) return {whole->text + "(L)"};
    if (const auto whole = at(address - 1, true, false)) return {whole->text + "(H)"};
  }
  const Type type = wide ? Type::Long : Type::Int;
  const std::string name = unclaimed(fmt::format("{}_{:04X}", type_names[index_of(type)], address));
  return variables_.insert({address, {name, type}})->second;
}

std::string ListingNames::declarations() const {
  std::string text;
  for (const auto& [address, variable] : variables_)
    text += fmt::format("        {} {} @ 0x{:04X};\n", type_names[index_of(variable.type)], variable.text,
                        address);
  return text;
}

}  // namespace asmkit::tml
