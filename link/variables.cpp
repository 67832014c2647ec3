#include <fmt/format.h>

#include <map>

#include "base/text.hpp"
#include "link/context.hpp"

namespace asmkit::linking {
namespace {

struct Declared {
  std::string name;
  Extent cells;
  /// Unknown for one that has an address of its own.
  Location location;
};

}  // namespace

void check_variables(Context& context) {
  const TypedNames* names = context.isa.typed_names;
  if (names == nullptr || names->variable_cells == nullptr || context.diagnostics.failed()) return;
  std::map<std::string, Declared, std::less<>> by_name;
  std::map<Address, const Declared*> placed_cells;
  const auto declare = [&](const Declared& variable, Location at) -> const Declared& {
    const Declared& known =
        by_name.try_emplace(std::string(names->without_type(variable.name)), variable).first->second;
    if (known.name == variable.name && known.cells.start == variable.cells.start &&
        known.location == variable.location)
      return known;
    Diagnostic& error = context.diagnostics.error(
        at, fmt::format("{} is already defined as {}, at 0x{:04X}", quote(variable.name), quote(known.name),
                        known.cells.start));
    if (known.location.known()) error.note(known.location, "the first definition is here");
    return known;
  };
  for (const Input& input : context.inputs) {
    for (const NamedValue& each : input.object->constants) {
      const Extent cells{static_cast<Address>(each.value), names->variable_cells(each.name)};
      const Declared& placed = declare({to_lower(each.name), cells, {}},
                                       input.units.empty() ? Location{} : input.units[0].section->location);
      for (Address at = cells.start; at < cells.end(); ++at) placed_cells[at] = &placed;
    }
  }
  for (const Input& input : context.inputs) {
    for (const Definition& found : input.definitions) {
      if (found.unit == nullptr || found.unit->input != &input || found.symbol->binding != Binding::Global)
        continue;
      const Symbol& symbol = *found.symbol;
      const bool is_label = names->without_type(symbol.name) == symbol.name;
      const Extent cells{found.address(is_label ? Memory::Program : Memory::Data),
                         is_label ? 0 : names->variable_cells(symbol.name)};
      declare({std::string(symbol.name), cells, symbol.location}, symbol.location);
      const auto under = placed_cells.lower_bound(cells.start);
      if (!found.unit->live || under == placed_cells.end() || !cells.contains(under->first)) continue;
      context.diagnostics
          .error(symbol.location,
                 fmt::format("{} would lie on {}", quote(symbol.name), quote(under->second->name)))
          .hint("give it an address too");
    }
  }
}

}  // namespace asmkit::linking
