#include "emu/inspector.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// `operands` is a list with the top last. A word with two names reads `a=b=5`.
void name_operands(state::Value& operands, std::span<const NamedWord> names) {
  auto* list = std::get_if<state::List>(&operands.content);
  for (const NamedWord& word : names) {
    if (list == nullptr || word.depth >= list->items.size()) break;
    state::Value& item = list->items[list->items.size() - 1 - word.depth];
    item.name.append(item.name.empty() ? "" : "=").append(word.name);
    item.layout = "{name}={value}";
  }
}

/// `view` has a row for each word, with the top first.
void name_rows(state::Value& view, std::span<const NamedWord> names) {
  auto* rows = std::get_if<state::List>(&view.content);
  for (const NamedWord& word : names) {
    if (rows == nullptr || word.depth >= rows->items.size()) break;
    state::Content& row = rows->items[word.depth].content;
    row = state::Record{{{"word", row}, {"name", state::text(std::string(word.name)), "  @{value}"}}};
  }
}

void name_dstack_field(state::Value& whole, std::span<const NamedWord> names) {
  auto* record = std::get_if<state::Record>(&whole.content);
  if (record == nullptr) return;
  const auto dstack = std::ranges::find(record->fields, "dstack", &state::Value::name);
  if (dstack != record->fields.end()) name_operands(*dstack, names);
}

}  // namespace

const DebugInfo& Inspector::labels(const Machine& machine) const {
  const DebugInfo* embedded = image_.debug.symbols.empty() ? machine.embedded_labels() : nullptr;
  return embedded != nullptr ? *embedded : image_.debug;
}

Location Inspector::location(const Machine& machine, CoreIndex core, Address address) const {
  const auto in_image = machine.image_address(core, address);
  const ImageLine* line = in_image ? image_.debug.line_at(Memory::Program, *in_image) : nullptr;
  return line == nullptr ? Location{} : line->location;
}

std::string Inspector::position(const Machine& machine, CoreIndex core, Address address) const {
  const Location at = sources_.outside_macros(location(machine, core, address));
  return at.known() ? fmt::format("{}:{}", printable(sources_.file(at).name()), sources_.line(at)) : "";
}

std::string Inspector::label(const Machine& machine, CoreIndex core, Address address) const {
  const auto in_image = machine.image_address(core, address);
  const DebugInfo& debug = labels(machine);
  return in_image && debug.symbol_before(*in_image) != nullptr ? debug.name_address(*in_image) : "";
}

std::string Inspector::place(const Machine& machine, CoreIndex core, Address address) const {
  const std::string name = label(machine, core, address);
  const std::string line = position(machine, core, address);
  return fmt::format("0x{:04x}{}{}{}{}", address, name.empty() ? "" : " in ", name,
                     line.empty() ? "" : " at ", line);
}

std::string Inspector::instruction(const Machine& machine, CoreIndex core, Address address) const {
  const Machine::Disassembled found = machine.instruction_at(core, address);
  const std::string name = found.target ? label(machine, core, *found.target) : "";
  return name.empty() ? found.text : fmt::format("{} <{}>", found.text, name);
}

Address Inspector::start_of_instruction(const Machine& machine, CoreIndex core, Address address) const {
  const auto in_image = machine.image_address(core, address);
  const ImageLine* line = in_image ? image_.debug.line_at(Memory::Program, *in_image) : nullptr;
  if (line == nullptr || line->content != Content::Instruction) return address;
  return address - (*in_image - line->extent.start);
}

std::string Inspector::backtrace(const Machine& machine, CoreIndex core) const {
  const auto pc = machine.pc(core);
  if (!pc) return "this core is idle\n";
  std::string text = fmt::format("#0  {}\n", place(machine, core, *pc));
  std::size_t level = 0;
  constexpr std::size_t most_levels = 64;
  const std::vector<Address> sites = machine.call_sites(core);
  for (const Address site : sites) {
    if (level == most_levels) return text + fmt::format("... and {} more\n", sites.size() - level);
    text +=
        fmt::format("#{:<2} {}\n", ++level, place(machine, core, start_of_instruction(machine, core, site)));
  }
  return text;
}

std::span<const NamedWord> Inspector::named_words(const Machine& machine, CoreIndex core) const {
  const auto pc = machine.pc(core);
  const auto in_image = pc ? machine.image_address(core, *pc) : std::nullopt;
  return in_image ? image_.debug.word_names.at(*in_image) : std::span<const NamedWord>();
}

state::Value Inspector::operands(const Machine& machine, CoreIndex core) const {
  state::Value operands = machine.operands(core);
  name_operands(operands, named_words(machine, core));
  return operands;
}

state::Value Inspector::view(const Machine& machine, CoreIndex core, std::string_view name) const {
  state::Value view = machine.view(core, name);
  if (name == "stack") name_rows(view, named_words(machine, core));
  name_dstack_field(view, named_words(machine, core));
  return view;
}

state::Value Inspector::summary(const Machine& machine, CoreIndex core) const {
  state::Value summary = machine.summary(core);
  name_dstack_field(summary, named_words(machine, core));
  return summary;
}

Diagnostic Inspector::describe(const Notice& notice) {
  Diagnostic described{notice.severity, ErrorCode::Fault, notice.place, notice.text, notice.hint};
  if (notice.warning) described.code = *notice.warning;
  return described;
}

Diagnostic Inspector::describe(const Machine& machine, const Notice& notice) const {
  Diagnostic described = describe(notice);
  if (!notice.address) return described;
  described.range = location(machine, 0, *notice.address);
  if (!described.range.start.known()) {
    described.message = fmt::format("at {} ({}): {}", place(machine, 0, *notice.address),
                                    instruction(machine, 0, *notice.address), notice.text);
  }
  constexpr std::size_t most_callers = 3;
  std::vector<Address> sites = machine.call_sites(0);
  sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
  sites.resize(std::min(sites.size(), most_callers));
  for (const Address site : sites) {
    const Location caller = location(machine, 0, site);
    described.note(caller, "called from " + (caller.known() ? "here" : place(machine, 0, site)));
  }
  return described;
}

Diagnostic Inspector::report(const Machine& machine, const Stop& stop) const {
  const Address pc = machine.pc(stop.core).value_or(0);
  const bool at_limit = stop.kind == StopKind::Limit;
  Diagnostic report{
      Severity::Error, at_limit ? ErrorCode::Limit : ErrorCode::Fault, location(machine, stop.core, pc),
      at_limit
          ? "stopped at the limit of " + (stop.cause.empty() ? count_of(machine.steps(), "step") : stop.cause)
          : fmt::format("{}: {}", name_of(stop.kind), stop.cause)};
  std::string& text = report.details;
  text += fmt::format("{}pc 0x{:04x}: {}, after {}\n",
                      machine.core_count() > 1 ? fmt::format("core {}, ", stop.core) : "", pc,
                      instruction(machine, stop.core, pc), count_of(machine.steps(), "step"));
  text += state::to_text(summary(machine, stop.core));
  if (!labels(machine).symbols.empty() || !image_.debug.lines.program.empty())
    text += "backtrace:\n" + backtrace(machine, stop.core);
  return report;
}

}  // namespace asmkit
