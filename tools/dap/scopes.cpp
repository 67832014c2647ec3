#include "tools/dap/scopes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit::dap {
namespace {

constexpr std::string_view data_scope = "data";
constexpr std::string_view ports_scope = "ports";
/// Of one array. The rest can be seen as memory.
constexpr std::size_t most_parts = 256;
constexpr std::size_t most_labels = 2000;

std::string decimal_and_hex(std::uint64_t bits, unsigned width) {
  const std::int64_t number = width > 8 ? sign_extend(bits, width) : static_cast<std::int64_t>(bits);
  return fmt::format("{} (0x{:x})", number, bits);
}

std::string one_line(const state::Content& content) {
  constexpr std::size_t longest = 120;
  if (const auto* flag = std::get_if<state::Flag>(&content)) return flag->set ? "1" : "0";
  const auto* integer = std::get_if<state::Integer>(&content);
  if (integer != nullptr && integer->notation == state::Integer::Notation::HexAndSigned)
    return decimal_and_hex(integer->bits, 4 * integer->digits);
  const std::string text = state::to_text({"", content});
  const std::string line = joined(split(trim(text), '\n'), "; ", trim);
  return line.size() > longest ? line.substr(0, longest) + "..." : line;
}

std::span<const state::Value> parts_of(const state::Content& content) {
  if (const auto* list = std::get_if<state::List>(&content)) return list->items;
  if (const auto* record = std::get_if<state::Record>(&content)) return record->fields;
  return {};
}

/// `expression` is what the debugger would call it, if it were a register.
Variable from_state(const Machine& machine, const state::Value& value, const std::string& expression) {
  Variable variable{value.name, one_line(value.content)};
  if (machine.has_register(expression)) variable.expression = expression;
  for (const state::Value& part : parts_of(value.content)) {
    const std::string index = std::to_string(variable.parts.size());
    const bool named = !part.name.empty();
    // A name may be followed by a remark, and the fields of a register are no registers themselves.
    const std::string inner = named ? part.name.substr(0, part.name.find(' ')) : value.name + index;
    variable.parts.push_back(from_state(machine, part, variable.expression.empty() ? inner : ""));
    if (!named) variable.parts.back().name = "[" + index + "]";
  }
  if (const auto* cells = std::get_if<state::Cells>(&value.content)) {
    for (const auto& [address, cell] :
         std::span(cells->by_address).first(std::min(cells->by_address.size(), most_parts)))
      variable.parts.push_back({fmt::format("0x{:08x}", address), fmt::format("0x{:08x}", cell)});
  }
  return variable;
}

std::optional<Variable> cell_variable(const Debuggee& debuggee, const MemoryPlace& place, std::string name) {
  const std::optional<std::uint64_t> cell = debuggee.machine().cell(place.core, place.memory, place.address);
  if (!cell) return std::nullopt;
  const auto bits = static_cast<unsigned>(8 * debuggee.inspector().image().isa->cell_octets(place.memory));
  return Variable{std::move(name), decimal_and_hex(*cell, bits), fmt::format("data[0x{:x}]", place.address),
                  place};
}

std::vector<const ImageSymbol*> data_labels(const Debuggee& debuggee) {
  const TypedNames* typed = debuggee.inspector().image().isa->typed_names;
  std::vector<const ImageSymbol*> labels;
  for (const ImageSymbol& symbol : debuggee.inspector().image().debug.symbols) {
    if (symbol.location.known() && debuggee.inspector().sources().file(symbol.location).in_library())
      continue;
    // A machine that knows the types of its variables shows them in a view of its own.
    const std::string_view name = typed != nullptr ? typed->without_type(symbol.name) : symbol.name;
    if (symbol.memory == Memory::Data && !debuggee.machine().variable(name)) labels.push_back(&symbol);
  }
  std::ranges::stable_sort(labels, {}, [](const ImageSymbol* symbol) { return symbol->address.data; });
  return labels;
}

/// A label stands for the cells up to the next label, as far as the source filled or reserved them.
Variable read_data(const Debuggee& debuggee, CoreIndex core) {
  const std::vector<const ImageSymbol*> labels = data_labels(debuggee);
  const DebugInfo& debug = debuggee.inspector().image().debug;
  Variable scope;
  for (std::size_t i = 0; i < std::min(labels.size(), most_labels); ++i) {
    const Address first = labels[i]->address.data;
    std::optional<Variable> variable =
        cell_variable(debuggee, {core, Memory::Data, first}, printable(labels[i]->name));
    if (!variable) continue;
    const Address end = std::min<Address>(first + most_parts,
                                          i + 1 < labels.size() ? labels[i + 1]->address.data : UINT64_MAX);
    for (Address at = first; at < end && debug.line_at(Memory::Data, at) != nullptr; ++at) {
      if (auto part = cell_variable(debuggee, {core, Memory::Data, at}, fmt::format("[{}]", at - first)))
        variable->parts.push_back(*std::move(part));
    }
    if (variable->parts.size() == 1) variable->parts.clear();
    scope.parts.push_back(*std::move(variable));
  }
  return scope;
}

/// Each with the word that it was last sent.
Variable read_ports(const Debuggee& debuggee) {
  Variable scope;
  for (const auto& [bus, device] : debuggee.board().buses) {
    if (device.type != DeviceType::Port || bus >= debuggee.machine().bus_count()) continue;
    const std::uint64_t word = debuggee.machine().words_sent(bus).last;
    scope.parts.push_back(
        {.name = fmt::format("bus {}{}{}", bus, device.name.empty() ? "" : " ", printable(device.name)),
         .value = fmt::format("{} (0x{:x})", word, word),
         .bus = bus});
  }
  return scope;
}

}  // namespace

std::vector<std::string> scope_names(const Debuggee& debuggee) {
  const std::span<const std::string_view> views = debuggee.machine().view_names();
  std::vector<std::string> names(views.begin(), views.end());
  if (!data_labels(debuggee).empty()) names.emplace_back(data_scope);
  if (!read_ports(debuggee).parts.empty()) names.emplace_back(ports_scope);
  return names;
}

Variable read_scope(const Debuggee& debuggee, CoreIndex core, const std::string& scope) {
  const Machine& machine = debuggee.machine();
  if (std::ranges::count(machine.view_names(), scope) == 0)
    return scope == data_scope ? read_data(debuggee, core) : read_ports(debuggee);
  Variable view = from_state(machine, machine.view(core, scope), "");
  for (const NamedWord& word : debuggee.inspector().named_words(machine, core)) {
    if (scope == "stack" && word.depth < view.parts.size())
      view.parts[word.depth].name += " @" + printable(word.name);
  }
  return view;
}

}  // namespace asmkit::dap
