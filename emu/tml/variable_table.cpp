#include "emu/tml/variable_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "isa/tml/predefined.hpp"

namespace asmkit::tml {
namespace {

Place place_of_operand(const Instruction& instruction, char letter) {
  return {static_cast<Word>(instruction[letter]), instruction.form->is_wide(letter)};
}

}  // namespace

/// A variable has a symbol with its type in its name, such as "long sum". One that was given an address in
/// the source is a constant with such a name.
VariableTable::VariableTable(const DebugInfo& debug) {
  const auto declare = [this](std::string_view typed_name, Word address) {
    const auto parts = words_of(typed_name);
    const auto* type = parts.size() == 2 ? std::ranges::find(type_names, parts[0]) : type_names.end();
    if (type == type_names.end()) return false;
    variables_.push_back(
        {std::string(parts[1]), address, static_cast<Type>(type - type_names.begin()), true});
    return true;
  };
  for (const NamedValue& placed : debug.constants) {
    if (!find(placed.name.substr(placed.name.find(' ') + 1)))
      declare(placed.name, static_cast<Word>(placed.value));
  }
  for (const ImageSymbol& symbol : debug.symbols) {
    if (!declare(symbol.name, static_cast<Word>(symbol.address.data))) continue;
    // That name is in lower case. A local symbol from the same place has it as it was written.
    const auto written = std::ranges::find_if(debug.symbols, [&](const ImageSymbol& each) {
      return each.location == symbol.location && each.binding == Binding::Local;
    });
    if (written != debug.symbols.end()) variables_.back().name = written->name;
  }
  std::ranges::stable_sort(variables_, {}, &Variable::address);
  for (const Predefined& each : predefined) {
    Variable built_in{std::string(each.name), each.address, each.type, false};
    if (const std::optional<Variable> hiding = find(each.name)) {
      if (hiding->address == each.address && hiding->type == each.type) continue;
      built_in.name.insert(0, "drive.");
    }
    variables_.push_back(std::move(built_in));
  }
}

std::optional<Variable> VariableTable::find(std::string_view name) const {
  std::string wanted = to_lower(name);
  const bool high = wanted.ends_with("(h)");
  const bool half = high || wanted.ends_with("(l)");
  if (half) wanted.resize(wanted.rfind('('));
  const auto found = std::ranges::find_if(variables_, [&](const Variable& each) {
    return each.name.size() == wanted.size() && to_lower(each.name) == wanted;
  });
  if (found == variables_.end() || (half && found->type == Type::Int)) return std::nullopt;
  if (!half) return *found;
  return Variable{std::string(name), static_cast<Word>(found->address + (high ? 1 : 0)), Type::Int,
                  found->declared};
}

const Variable* VariableTable::at(Place place) const {
  const auto found = std::ranges::find_if(variables_, [place](const Variable& each) {
    return each.address == place.address && each.place().wide == place.wide;
  });
  return found == variables_.end() ? nullptr : &*found;
}

std::string VariableTable::name_of_operand(const Instruction& instruction, char letter) const {
  const Place place = place_of_operand(instruction, letter);
  if (letter != 't') {
    if (const Variable* whole = at(place)) return printable(whole->name);
  }
  if (letter != 't' && !place.wide) {
    if (const Variable* whole = at({place.address, true})) return printable(whole->name) + "(L)";
    if (const Variable* whole = at({static_cast<Word>(place.address - 1), true}))
      return printable(whole->name) + "(H)";
  }
  return fmt::format("0x{:04X}", place.address);
}

/// A number has the type of the variable that it goes with. The built-in `int`s are mostly sets of bits, so
/// their numbers stay in hex.
std::optional<std::string> VariableTable::typed_number(const Instruction& instruction) const {
  const Form& form = *instruction.form;
  const Variable* partner = at(place_of_operand(instruction, form.has('e') ? 'e' : 'd'));
  if (partner == nullptr || (!partner->declared && !form.wide)) return std::nullopt;
  if (partner->type == Type::Fixed) return fixed_text(instruction['i']);
  return std::to_string(sign_extend(instruction['i'], form.wide ? 32 : 16));
}

std::string VariableTable::statement(const Instruction& instruction) const {
  return spell(
      instruction, [this](const Instruction& each, char letter) { return name_of_operand(each, letter); },
      [this](const Instruction& each) { return typed_number(each); });
}

}  // namespace asmkit::tml
