#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/tml/drive.hpp"

// What the debugger, traces and `--state` see of the drive, and what the debugger can change.

namespace asmkit::tml {

const Drive::Variable* Drive::find_variable(std::string_view name) const {
  const auto found =
      std::ranges::find(variables_, to_lower(name), [](const Variable& each) { return to_lower(each.name); });
  return found == variables_.end() ? nullptr : &*found;
}

std::int64_t Drive::bits_of(const Variable& variable) const {
  return load(Memory::Data, variable.address, variable.type != Type::Int);
}

state::Record Drive::shown_variables(std::string_view field_layout) const {
  constexpr double fixed_one = 65536;  // a `fixed` has 16 bits of fraction
  state::Record shown;
  shown.fields.reserve(variables_.size());
  const auto show = [&](const Variable& variable) {
    const std::int64_t bits = bits_of(variable);
    state::Content content = state::signed_decimal(bits);
    if (variable.type == Type::Fixed) content = state::Real{static_cast<double>(bits) / fixed_one};
    shown.fields.push_back({variable.name, std::move(content), field_layout});
  };
  if (!has_declared_variables()) {
    const MemoryInfo& user = isa.memories.data;
    for (auto at = static_cast<Word>(user.origin); at < user.end; ++at) {
      if (words_.data[at] != 0) show({fmt::format("0x{:04X}", at), at, Type::Int, false});
    }
  }
  for (const Variable& variable : variables_) {
    if (variable.declared || bits_of(variable) != 0) show(variable);
  }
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
  const auto name_for = [&](const Instruction& /*named*/, char letter) {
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
  if (const Variable* variable = find_variable(name)) return bits_of(*variable);
  if (name == "pc") return ip_;
  if (name == "depth") return stack_.size();
  if (name == "steps") return steps();
  return std::nullopt;
}

std::optional<Address> Drive::variable_address(std::string_view name) const {
  const Variable* variable = find_variable(name);
  return variable == nullptr ? std::nullopt : std::optional<Address>(variable->address);
}

std::span<const RegisterName> Drive::register_names() const {
  static constexpr auto names =
      std::to_array<RegisterName>({{"pc"}, {"depth"}, {"steps"}, {"", RegisterName::Kind::Variables}});
  return names;
}

std::span<const std::string_view> Drive::view_names() const {
  static constexpr auto names = std::to_array<std::string_view>({"variables", "stack", "registers"});
  return names;
}

state::Value Drive::view(CoreIndex core, std::string_view name) const {
  if (name == "stack") {
    const auto upper_hex = [](Word word) {
      return state::Integer{word, state::Integer::Notation::UpperHex, 4};
    };
    return {"stack", state::list_of(stack_, upper_hex, "empty"), state::layout::titled_line};
  }
  if (name == "registers")
    return {"registers", state::Record{{view(core, "stack"), view(core, "variables")}}};
  return {"variables", shown_variables("{name} = {value}\n")};
}

state::Value Drive::operands(CoreIndex /*core*/) const {
  return {"variables", state::Record{shown_variables("{name}={value}").fields, " "}};
}

state::Record Drive::final_state() const {
  state::Cells memory;
  for (Address at = 0; at < space_words; ++at) {
    if (words_.data[at] != 0) memory.by_address.emplace_back(at, words_.data[at]);
  }
  return {{{"steps", state::decimal(steps())},
           {"pc", state::decimal(ip_)},
           {"stack", state::list_of(stack_, state::decimal)},
           {"variables", shown_variables(state::layout::plain)},
           {"memory", std::move(memory)}}};
}

void Drive::write_register(CoreIndex core, std::string_view name, std::int64_t value) {
  const Variable* variable = find_variable(name);
  if (variable == nullptr && name == "pc") return jump_to(core, static_cast<Address>(value));
  if (variable == nullptr) refuse(quote(name) + " cannot be changed");
  const bool wide = variable->type != Type::Int;
  store(Memory::Data, variable->address, wide, static_cast<std::int64_t>(fitted_to(wide ? 32 : 16, value)));
  retry();
}

void Drive::write_cell(CoreIndex /*core*/, Memory memory, Address address, std::uint64_t value) {
  check_is_cell(memory, address);
  store(memory, static_cast<Word>(address), false,
        static_cast<Word>(fitted_to(16, static_cast<std::int64_t>(value))));
  retry();
}

void Drive::push_operand(CoreIndex /*core*/, std::uint64_t /*value*/) {
  refuse("a TML routine takes no arguments; set its variables before the call");
}

void Drive::jump_to(CoreIndex /*core*/, Address address) {
  if (address >= space_words || !holds_program_[address])
    refuse(fmt::format("there is no program at 0x{:04X}", address));
  ip_ = static_cast<Word>(address);
  revive();
}

void Drive::begin_call(CoreIndex core, Address address) {
  if (stack_.size() == stack_words_) refuse("the stack is full");
  const Word return_to = ip_;
  jump_to(core, address);
  stack_.push_back(return_to);
}

}  // namespace asmkit::tml
