#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/tml/drive.hpp"

namespace asmkit::tml {

const Drive::Variable* Drive::find_variable(std::string_view name) const {
  const auto found =
      std::ranges::find(variables_, to_lower(name), [](const Variable& each) { return to_lower(each.name); });
  return found == variables_.end() ? nullptr : &*found;
}

std::string Drive::value_text(const Variable& variable) const {
  const std::int64_t value = load(Memory::Data, variable.address, variable.type != Type::Int);
  return variable.type == Type::Fixed ? fmt::format("{}", static_cast<double>(value) / 65536)
                                      : std::to_string(value);
}

std::vector<Drive::Variable> Drive::shown_variables() const {
  std::vector<Variable> shown;
  std::ranges::copy_if(variables_, std::back_inserter(shown), &Variable::declared);
  const MemoryInfo& user = isa.memories.data;
  for (auto at = static_cast<Word>(user.origin); !variables_[0].declared && at < user.end; ++at) {
    if (words_.data[at] != 0) shown.push_back({fmt::format("0x{:04X}", at), at, Type::Int, false});
  }
  std::ranges::copy_if(variables_, std::back_inserter(shown),
                       [this](const Variable& each) { return !each.declared && value_text(each) != "0"; });
  return shown;
}

std::vector<Address> Drive::call_sites(CoreIndex /*core*/) const {
  std::vector<Address> sites;
  for (auto entry = stack_.rbegin(); entry != stack_.rend(); ++entry)
    sites.push_back(static_cast<Word>(*entry - 1));
  return sites;
}

Machine::Disassembled Drive::instruction_at(CoreIndex /*core*/, Address address) const {
  const auto instruction = fetch(address);
  if (!instruction) return {fmt::format(".word 0x{:04X}", words_.program[address % space_words])};
  const Form& form = *instruction->form;
  const auto name_for = [&](char letter) {
    const auto found = std::ranges::find_if(variables_, [&](const Variable& each) {
      return each.address == (*instruction)[letter] && (each.type != Type::Int) == form.is_wide(letter);
    });
    return letter != 't' && found != variables_.end() ? printable(found->name)
                                                      : fmt::format("0x{:04X}", (*instruction)[letter]);
  };
  return {spell(*instruction, name_for), form.size(),
          form.has('t') ? std::optional<Address>((*instruction)['t']) : std::nullopt, form.has('v')};
}

std::optional<std::uint64_t> Drive::cell(CoreIndex /*core*/, Memory memory, Address address) const {
  return address < space_words ? std::optional<std::uint64_t>(words_[memory][address]) : std::nullopt;
}

std::optional<std::int64_t> Drive::read_register(CoreIndex /*core*/, std::string_view name) const {
  if (const Variable* variable = find_variable(name))
    return load(Memory::Data, variable->address, variable->type != Type::Int);
  if (name == "pc") return ip_;
  if (name == "depth") return stack_.size();
  if (name == "steps") return steps();
  return std::nullopt;
}

std::optional<Address> Drive::register_address(std::string_view name) const {
  const Variable* variable = find_variable(name);
  return variable == nullptr ? std::nullopt : std::optional<Address>(variable->address);
}

std::span<const std::string_view> Drive::view_names() const {
  static constexpr auto names = std::to_array<std::string_view>({"variables", "stack", "registers"});
  return names;
}

std::string Drive::view(CoreIndex core, std::string_view name) const {
  if (name == "stack")
    return fmt::format("stack: {}\n", stack_.empty() ? "empty" : joined(stack_, " ", [](Word word) {
                         return fmt::format("0x{:04X}", word);
                       }));
  if (name == "registers") return view(core, "stack") + view(core, "variables");
  return joined(shown_variables(), "", [this](const Variable& each) {
    return fmt::format("{} = {}\n", printable(each.name), value_text(each));
  });
}

std::string Drive::operands(CoreIndex /*core*/) const {
  return joined(shown_variables(), " ",
                [this](const Variable& each) { return printable(each.name) + "=" + value_text(each); });
}

std::string Drive::state_json(StopKind kind) const {
  std::vector<std::string> memory;
  for (std::size_t at = 0; at < space_words; ++at) {
    if (words_.data[at] != 0) memory.push_back(fmt::format("\"{}\":{}", at, words_.data[at]));
  }
  return fmt::format(
      R"({{"stop":"{}","steps":{},"pc":{},"stack":[{}],"variables":{{{}}},"memory":{{{}}}}})"
      "\n",
      name_of(kind), steps(), ip_, joined(stack_, ",", [](Word word) { return std::to_string(word); }),
      joined(shown_variables(), ",",
             [this](const Variable& each) { return json_string(each.name) + ":" + value_text(each); }),
      joined(memory, ",", std::identity{}));
}

}  // namespace asmkit::tml
