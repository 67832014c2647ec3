#include <fmt/format.h>

#include "base/text.hpp"
#include "emu/chip32/vm.hpp"

namespace asmkit::chip32 {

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
          !shape.literal.empty() && instruction->row->id != Id::Exit};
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
  const auto number = name.starts_with('r') ? parse_digits(name.substr(1), 10) : std::nullopt;
  return number && *number < r_.size() ? std::optional<std::int64_t>(r_[*number]) : std::nullopt;
}

std::span<const std::string_view> Vm::view_names() const {
  static constexpr auto names =
      std::to_array<std::string_view>({"registers", "stack", "slots", "bridge", "log"});
  return names;
}

std::string Vm::view(CoreIndex /*core*/, std::string_view name) const {
  constexpr std::size_t words_shown = 64;
  std::string text;
  if (name == "stack") {
    for (auto entry = stack_.rbegin(); entry != stack_.rend(); ++entry)
      text += fmt::format("0x{:08x}{}\n", entry->value, entry->is_call ? "  return address" : "");
  } else if (name == "slots") {
    for (const auto& [id, slot] : pocket_.slots)
      text += fmt::format("slot {}  to 0x{:08x}  {}\n", id, slot.address,
                          slot.file ? printable(slot.file->path) : "no file");
  } else if (name == "bridge") {
    for (const auto& [address, word] : bridge_.words(words_shown))
      text += fmt::format("0x{:08x}: 0x{:08x}\n", address, word);
  } else if (name == "log") {
    for (const std::string& entry : log_) text += entry + '\n';
  } else {
    for (std::size_t i = 0; i < r_.size(); ++i)
      text += fmt::format("r{:<2} 0x{:08x}{}", i, r_[i], i % 4 == 3 ? "\n" : "  ");
    text += fmt::format("z {:d}  c {:d}  stack {} of {}  last fault {} at 0x{:04x}\n", zero_, carry_,
                        stack_.size(), stack_entries, last_fault_.first, last_fault_.second);
    if (!message_.empty()) text += fmt::format("not yet shown: {}\n", printable(message_));
  }
  return text.empty() ? "empty\n" : text;
}

std::string Vm::operands(CoreIndex /*core*/) const {
  std::string text = {zero_ ? 'Z' : '-', carry_ ? 'C' : '-'};
  for (std::size_t i = 0; i < r_.size(); ++i) text += r_[i] == 0 ? "" : fmt::format(" r{}={:#x}", i, r_[i]);
  return text;
}

std::string Vm::state_json(StopKind kind) const {
  constexpr std::size_t words_listed = 65536;
  const auto decimal = [](std::uint32_t value) { return std::to_string(value); };
  return fmt::format(
      R"({{"stop":"{}","status":{},"steps":{},"pc":{},"zero":{:d},"carry":{:d},"registers":[{}],"stack":[{}],"core":{},"messages":[{}],"log":[{}],"unlogged":{},"bridge":{{{}}}}})"
      "\n",
      name_of(kind), kind == StopKind::Exit ? std::to_string(stop()->status) : "null", steps(), pc_, zero_,
      carry_, joined(r_, ",", decimal),
      joined(stack_, ",", [&](const Entry& entry) { return decimal(entry.value); }),
      bitstream_ ? decimal(*bitstream_) : "null", joined(messages_, ",", json_string),
      joined(log_, ",", std::identity{}), unlogged_,
      joined(bridge_.words(words_listed), ",",
             [](const auto& word) { return fmt::format("\"{}\":{}", word.first, word.second); }));
}

std::vector<Output> Vm::files_written() const {
  std::vector<Output> files;
  for (const Pocket::Dump& dump : pocket_.dumps)
    files.push_back({dump.path, bridge_.dump(dump.address, dump.size)});
  return files;
}

}  // namespace asmkit::chip32
