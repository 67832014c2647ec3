#include <fmt/format.h>

#include <algorithm>

#include "base/fixed_point.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/tml/built_ins.hpp"
#include "emu/tml/drive.hpp"

// What the debugger, traces and `--state` see of the drive, and what the debugger can change.

namespace asmkit::tml {
namespace {

state::Real exact_fixed(std::int64_t bits) { return {static_cast<double>(bits) / fixed_point_one}; }

state::Integer upper_hex(Word word) { return {word, state::Integer::Notation::UpperHex, 4}; }

state::Record log_record(const LoggedCommand& entry, const Setup& setup) {
  constexpr std::string_view detail = "  {name}={value}";
  state::Record record{{{"time_ms", state::Real{setup.milliseconds(entry.time)}, "{value} ms"},
                        {"pc", upper_hex(entry.address), "  {value}"},
                        {"command", state::text(entry.statement), "  {value}"},
                        {"position", state::signed_decimal(entry.position), detail}}};
  const auto add = [&](std::string name, state::Content content) {
    record.fields.push_back({std::move(name), std::move(content), detail});
  };
  if (entry.on_event) add("on_event", state::Flag{true});
  if (entry.value && entry.value_is_fixed) add("value", exact_fixed(*entry.value));
  if (entry.value && !entry.value_is_fixed) add("value", state::signed_decimal(*entry.value));
  if (const auto& parameters = entry.parameters) {
    add("mode", state::text(std::string(parameters->mode)));
    add("absolute", state::Flag{parameters->absolute});
    add("CPOS", state::signed_decimal(parameters->position));
    add("CSPD", exact_fixed(parameters->speed));
    add("CACC", exact_fixed(parameters->acceleration));
  }
  return record;
}

state::List log_list(std::span<const LoggedCommand> entries, const Setup& setup) {
  return state::list_of(
      entries, [&setup](const LoggedCommand& entry) { return log_record(entry, setup); }, "empty", "\n");
}

/// An editor asks for every view at each stop, so this one is kept short.
state::Value log_view(std::span<const LoggedCommand> entries, const Setup& setup) {
  constexpr std::size_t most_shown = 100;
  return {"log", log_list(entries.last(std::min(entries.size(), most_shown)), setup), state::layout::line};
}

}  // namespace

state::Record Drive::shown_variables(Shown shown, std::string_view field_layout) const {
  const VariableTable& variables = setup_->variables;
  state::Record record;
  const auto show = [&](const Variable& variable) {
    const std::int64_t bits = memories_.get(variable.place());
    state::Content content = state::signed_decimal(bits);
    if (variable.type == Type::Fixed) content = exact_fixed(bits);
    if (variable.type == Type::Fixed && shown != Shown::AsResult)
      content = state::text(fixed_point_text(bits));
    record.fields.push_back({variable.name, std::move(content), field_layout});
  };
  if (!variables.has_declared()) {
    const MemoryInfo& user = isa.memories.data;
    for (auto at = static_cast<Word>(user.origin); at < user.end; ++at) {
      if (memories_.word(Memory::Data, at) != 0) show({fmt::format("0x{:04X}", at), at});
    }
  }
  const auto is_worth_showing = [&](const Variable& each) {
    if (memories_.get(each.place()) == 0) return false;
    if (shown == Shown::OnOneLine && built_in::is_derived(each.address)) return false;
    // Of two built-in names for one place, the first is enough.
    const Variable* first = variables.at(each.place());
    return first == &each || first->declared;
  };
  for (const Variable& variable : variables.all()) {
    if (variable.declared || is_worth_showing(variable)) show(variable);
  }
  return record;
}

state::Value Drive::axis_view() const {
  const Axis& axis = motion_.axis();
  const auto line = [](std::string name, state::Content content) {
    return state::Value{std::move(name), std::move(content), state::layout::titled_line};
  };
  state::Record record{{
      line("time", state::text(setup_->time_text(motion_.time()))),
      line("axis",
           state::text(fmt::format("{}at {}, speed {}", motion_.is_off() ? "off, " : "",
                                   memories_.get(built_in::position), fixed_point_text(axis.speed())))),
      line("inputs", upper_hex(static_cast<Word>(memories_.get(built_in::inputs)))),
      line("outputs", upper_hex(motion_.outputs())),
  }};
  if (const Instruction* event = motion_.awaited())
    record.fields.push_back(line("awaited event", state::text(setup_->variables.statement(*event))));
  return {"axis", std::move(record)};
}

std::vector<Address> Drive::call_sites(CoreIndex /*core*/) const {
  std::vector<Address> sites;
  for (auto entry = stack_.rbegin(); entry != stack_.rend(); ++entry)
    sites.push_back(static_cast<Word>(*entry - 1));
  return sites;
}

Machine::Disassembled Drive::instruction_at(CoreIndex /*core*/, Address address) const {
  const auto instruction = memories_.fetch(address, setup_->generation);
  if (!instruction) return {fmt::format(".word 0x{:04X}", memories_.word(Memory::Program, address))};
  const Form& form = *instruction->form;
  return {setup_->variables.statement(*instruction), form.size(),
          form.has('t') ? std::optional<Address>((*instruction)['t']) : std::nullopt, form.has('v')};
}

std::optional<std::uint64_t> Drive::cell(CoreIndex /*core*/, Memory memory, Address address) const {
  if (address >= Memories::space_words) return std::nullopt;
  return memories_.word(memory, address);
}

std::optional<std::int64_t> Drive::read_register(CoreIndex /*core*/, std::string_view name) const {
  if (const auto variable = setup_->variables.find(name)) return memories_.get(variable->place());
  if (name == "pc") return ip_;
  if (name == "depth") return stack_.size();
  if (name == "steps") return steps();
  if (name == "outputs") return motion_.outputs();
  return std::nullopt;
}

std::optional<TypedVariable> Drive::variable(std::string_view name) const {
  const auto found = setup_->variables.find(name);
  if (!found) return std::nullopt;
  return TypedVariable{found->address, found->place().wide ? 32U : 16U, found->type == Type::Fixed};
}

std::span<const RegisterName> Drive::register_names() const {
  static constexpr auto names = std::to_array<RegisterName>(
      {{"pc"}, {"depth"}, {"steps"}, {"outputs"}, {"", RegisterName::Kind::Variables}});
  return names;
}

std::span<const std::string_view> Drive::view_names() const {
  static constexpr auto names =
      std::to_array<std::string_view>({"variables", "stack", "registers", "axis", "log"});
  return names;
}

state::Value Drive::view(CoreIndex core, std::string_view name) const {
  if (name == "stack")
    return {"stack", state::list_of(stack_, upper_hex, "empty"), state::layout::titled_line};
  if (name == "axis") return axis_view();
  if (name == "log") return log_view(motion_.log().kept(), *setup_);
  if (name == "variables") return {"variables", shown_variables(Shown::ToPerson, "{name} = {value}\n")};
  state::Record all{{view(core, "stack"), view(core, "variables")}};
  if (motion_.time() > 0 || motion_.log().count() > 0) all.fields.push_back(axis_view());
  return {"registers", std::move(all)};
}

state::Value Drive::operands(CoreIndex /*core*/) const {
  return {"variables", state::Record{shown_variables(Shown::OnOneLine, "{name}={value}").fields, " "}};
}

state::Record Drive::final_state() const {
  state::Cells memory;
  for (Address at = 0; at < Memories::space_words; ++at) {
    if (const Word word = memories_.word(Memory::Data, at); word != 0)
      memory.by_address.emplace_back(at, word);
  }
  state::Record record{{{"steps", state::decimal(steps())},
                        {"pc", state::decimal(ip_)},
                        {"stack", state::list_of(stack_, state::decimal)},
                        {"variables", shown_variables(Shown::AsResult, state::layout::plain)},
                        {"memory", std::move(memory)},
                        {"time_ms", state::Real{setup_->milliseconds(motion_.time())}},
                        {"position", state::signed_decimal(memories_.get(built_in::position))},
                        {"speed", exact_fixed(motion_.axis().speed())},
                        {"inputs", state::decimal(static_cast<Word>(memories_.get(built_in::inputs)))},
                        {"outputs", state::decimal(motion_.outputs())}}};
  record.fields.push_back({"log", log_list(motion_.log().kept(), *setup_)});
  if (motion_.log().omitted() > 0)
    record.fields.push_back({"unlogged", state::decimal(motion_.log().omitted())});
  return record;
}

std::vector<Output> Drive::files_written() const {
  const std::vector<MotionPoint> points = motion_.points(memories_);
  std::vector<Output> files;
  for (const std::string& path : setup_->motion_paths) {
    const bool is_plot = to_lower(extension_of(path)) == ".svg";
    files.push_back({path, is_plot ? motion_svg(points, *setup_) : motion_csv(points, *setup_)});
  }
  return files;
}

void Drive::write_register(CoreIndex core, std::string_view name, std::int64_t value) {
  const auto variable = setup_->variables.find(name);
  if (!variable && name == "pc") return jump_to(core, static_cast<Address>(value));
  if (!variable) refuse(quote(name) + " cannot be changed");
  const Place place = variable->place();
  memories_.set(place, static_cast<std::int64_t>(fitted_to(place.wide ? 32 : 16, value)));
  motion_.adopt_position(memories_);
  retry();
}

void Drive::write_cell(CoreIndex /*core*/, Memory memory, Address address, std::uint64_t value) {
  check_is_cell(memory, address);
  memories_.store(memory, address, false, static_cast<Word>(fitted_to(16, static_cast<std::int64_t>(value))));
  retry();
}

void Drive::push_operand(CoreIndex /*core*/, std::uint64_t /*value*/) {
  refuse("a TML routine takes no arguments; set its variables before the call");
}

void Drive::jump_to(CoreIndex /*core*/, Address address) {
  if (!memories_.holds_program(address)) refuse(fmt::format("there is no program at 0x{:04X}", address));
  ip_ = static_cast<Word>(address);
  waiting_since_.reset();
  loop_watch_ = {};
  revive();
}

void Drive::begin_call(CoreIndex core, Address address) {
  if (stack_.size() == setup_->stack_words) refuse("the stack is full");
  const Word return_to = ip_;
  jump_to(core, address);
  stack_.push_back(return_to);
}

}  // namespace asmkit::tml
