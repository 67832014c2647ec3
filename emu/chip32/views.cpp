#include <fmt/format.h>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/vm.hpp"

// What the debugger, traces and `--state` see of the VM, and what the debugger can change.

namespace asmkit::chip32 {
namespace {

namespace layout = state::layout;

constexpr RegisterName general_registers{"r", RegisterName::Kind::Series, 16};

state::Integer hex_word(std::uint32_t word) { return state::hex(word, 8); }

std::string describe_use(const DataSlot& slot) {
  if (!slot.file)
    return slot.missing ? "no file: " + quote_path(slot.missing->name) + " was not found" : "no file";
  std::string_view use = slot.octets_read > 0 ? "read, but not loaded" : "not loaded";
  if (slot.entry.deferred) use = "left for the core to load";
  if (slot.file->is_instance) use = "the instance file";
  if (slot.wiped_in_run) use = "loaded, but then wiped by core";
  if (slot.sent) use = "loaded";
  return fmt::format("{}, {}, {}", quote_path(slot.file->path), count_of(slot.file->size, "octet"), use);
}

}  // namespace

std::vector<Address> Vm::call_sites(CoreIndex /*core*/) const {
  std::vector<Address> sites;
  for (auto entry = stack_.rbegin(); entry != stack_.rend(); ++entry) {
    if (entry->is_call) sites.push_back((entry->value - 2) % ram_octets);
  }
  return sites;
}

Machine::Disassembled Vm::instruction_at(CoreIndex /*core*/, Address address) const {
  const auto instruction = fetch(address);
  if (!instruction)
    return {fmt::format("dw 0x{:02x}{:02x}", ram_[(address + 1) % ram_octets], ram_[address % ram_octets]),
            2};
  const Shape& shape = instruction->shape();
  return {spell(*instruction), shape.size,
          shape.has(Operand::Target) ? std::optional<Address>(instruction->value) : std::nullopt,
          instruction->row->condition != Condition::Always};
}

std::optional<std::uint64_t> Vm::cell(CoreIndex /*core*/, Memory /*memory*/, Address address) const {
  return address < ram_octets ? std::optional<std::uint64_t>(ram_[address]) : std::nullopt;
}

std::optional<std::int64_t> Vm::read_register(CoreIndex /*core*/, std::string_view name) const {
  if (name == "pc") return pc_;
  if (name == "z") return zero_;
  if (name == "c") return carry_;
  if (name == "depth") return stack_.size();
  if (name == "steps") return steps();
  if (const auto number = general_registers.number_in(name)) return r_[*number];
  return std::nullopt;
}

std::span<const RegisterName> Vm::register_names() const {
  static constexpr auto names =
      std::to_array<RegisterName>({general_registers, {"pc"}, {"z"}, {"c"}, {"depth"}, {"steps"}});
  return names;
}

std::span<const std::string_view> Vm::view_names() const {
  static constexpr auto names =
      std::to_array<std::string_view>({"registers", "stack", "slots", "bridge", "log"});
  return names;
}

state::Record Vm::registers_record() const {
  constexpr std::size_t per_line = 4;
  state::Record record;
  for (std::size_t i = 0; i < r_.size(); ++i) {
    const bool ends_line = (i + 1) % per_line == 0;
    record.fields.push_back(
        {fmt::format("r{}", i), hex_word(r_[i]), ends_line ? "{name} {value}\n" : "{name} {value}  ", 3});
  }
  const state::Record stack{
      {{"depth", state::decimal(stack_.size())}, {"limit", state::decimal(stack_entries)}}, " of "};
  const state::Record fault{
      {{"code", state::decimal(last_fault_.first)}, {"address", state::address(last_fault_.second)}}, " at "};
  record.fields.insert(record.fields.end(), {{"z", state::Flag{zero_}, "{name} {value}  "},
                                             {"c", state::Flag{carry_}, "{name} {value}  "},
                                             {"stack", stack, "{name} {value}  "},
                                             {"last fault", fault, "{name} {value}\n"}});
  if (!message_.empty())
    record.fields.push_back({"not yet shown", state::text(message_), layout::titled_line});
  return record;
}

state::List Vm::stack_rows() const {
  const std::vector<StackEntry> top_first(stack_.rbegin(), stack_.rend());
  const auto row = [](const StackEntry& entry) {
    return state::Record{{{"word", hex_word(entry.value)},
                          {"return address", state::Flag{entry.is_call, "  return address", ""}}}};
  };
  return state::list_of(top_first, row, "empty", "\n");
}

state::List Vm::slot_rows() const {
  state::List list{{}, "\n", "empty"};
  for (const auto& [id, slot] : pocket_.slots.by_id) {
    const state::Content file =
        slot.file ? state::Content(state::text(slot.file->path)) : state::Nothing{"no file"};
    const state::Record row{{{"address", hex_word(slot.address), "to {value}  "}, {"file", file}}};
    list.items.push_back({fmt::format("slot {}", id), row, layout::row});
  }
  return list;
}

/// In text too, each entry looks as it does in the JSON of `--state`.
state::List Vm::log_rows() const {
  constexpr std::string_view member = R"("{name}":{value})";
  state::List list{{}, "\n", "empty"};
  for (const LogEntry& entry : log_) {
    state::Record row{{{"op", state::text(std::string(entry.operation)), R"("{name}":"{value}")"}}, ","};
    for (const LogField& field : entry.fields)
      row.fields.push_back({std::string(field.name), state::decimal(field.number), member});
    if (entry.ok) row.fields.push_back({"ok", state::Flag{*entry.ok, "true", "false"}, member});
    list.items.push_back({{}, std::move(row), "{{value}}"});
  }
  return list;
}

state::Cells Vm::bridge_words(std::size_t most) const {
  const auto words = bridge_.words(most);
  return {{words.begin(), words.end()}};
}

state::Value Vm::view(CoreIndex /*core*/, std::string_view name) const {
  constexpr std::size_t words_shown = 64;
  const std::string title(name);
  if (name == "stack") return {title, stack_rows(), layout::line};
  if (name == "slots") return {title, slot_rows(), layout::line};
  if (name == "log") return {title, log_rows(), layout::line};
  if (name == "bridge") return {title, bridge_words(words_shown)};
  return {title, registers_record()};
}

state::Value Vm::operands(CoreIndex /*core*/) const {
  state::Record record{{{"z", state::Flag{zero_, "Z", "-"}}, {"c", state::Flag{carry_, "C", "-"}}}};
  record.fields.reserve(record.fields.size() + r_.size());
  for (std::size_t i = 0; i < r_.size(); ++i) {
    if (r_[i] != 0) record.fields.push_back({fmt::format("r{}", i), state::hex(r_[i], 1), " {name}={value}"});
  }
  return {"registers", std::move(record)};
}

state::Record Vm::final_state() const {
  constexpr std::size_t words_listed = 65536;
  const bool exited = stop() && stop()->kind == StopKind::Exit;
  return {
      {{"status", exited ? state::Content(state::signed_decimal(stop()->status)) : state::Nothing{}},
       {"steps", state::decimal(steps())},
       {"pc", state::decimal(pc_)},
       {"zero", state::decimal(zero_ ? 1 : 0)},
       {"carry", state::decimal(carry_ ? 1 : 0)},
       {"registers", state::list_of(r_, state::decimal)},
       {"stack", state::list_of(stack_, [](const StackEntry& entry) { return state::decimal(entry.value); })},
       {"core", bitstream_ ? state::Content(state::decimal(*bitstream_)) : state::Nothing{}},
       {"messages", state::list_of(messages_, state::text)},
       {"log", log_rows()},
       {"unlogged", state::decimal(unlogged_)},
       {"bridge", bridge_words(words_listed)}}};
}

std::string Vm::run_summary() const {
  std::string text = journal_.text() + "At the end:\n";
  for (const auto& [id, slot] : pocket_.slots.by_id)
    text += fmt::format("  {}: {}\n", slot.entry.title(), describe_use(slot));
  std::string_view progress = "not started";
  if (core_started_) progress = core_held_ ? "held in reset" : "started";
  text += bitstream_ ? fmt::format("  core {}, {}\n", *bitstream_, progress) : "  no core\n";
  std::string result = "not finished";
  if (stop())
    result = stop()->kind == StopKind::Exit ? fmt::format("exit {}", stop()->status) : "stopped by a fault";
  return text + fmt::format("  {} after {}\n", result, count_of(steps(), "step"));
}

std::vector<Output> Vm::files_written() const {
  std::vector<Output> files;
  for (const Pocket::Dump& dump : pocket_.dumps)
    files.push_back({dump.path, bridge_.dump(dump.address, dump.size)});
  if (pocket_.wants_summary) files.push_back({"-", run_summary()});
  return files;
}

void Vm::write_register(CoreIndex core, std::string_view name, std::int64_t value) {
  if (name == "pc") return jump_to(core, static_cast<Address>(value));
  if (name == "z" || name == "c") {
    (name == "z" ? zero_ : carry_) = as_flag(name, value);
  } else if (const auto number = general_registers.number_in(name)) {
    r_[*number] = static_cast<std::uint32_t>(fitted_to(32, value));
  } else {
    refuse(quote(name) + " cannot be changed");
  }
  retry();
}

void Vm::write_cell(CoreIndex /*core*/, Memory memory, Address address, std::uint64_t value) {
  check_is_cell(memory, address);
  store(static_cast<std::uint32_t>(address),
        static_cast<std::uint8_t>(fitted_to(8, static_cast<std::int64_t>(value))));
  retry();
}

void Vm::push_operand(CoreIndex /*core*/, std::uint64_t /*value*/) {
  refuse("a Chip32 routine takes no arguments; set its registers before the call");
}

void Vm::jump_to(CoreIndex /*core*/, Address address) {
  check_is_cell(Memory::Program, address);
  if (address % 2 != 0) refuse(fmt::format("no instruction can be at 0x{:04x}, which is odd", address));
  pc_ = static_cast<std::uint32_t>(address);
  revive();
}

void Vm::begin_call(CoreIndex core, Address address) {
  if (stack_.size() == stack_entries) refuse("the stack is full");
  const StackEntry call{pc_, true};
  jump_to(core, address);
  stack_.push_back(call);
}

}  // namespace asmkit::chip32
