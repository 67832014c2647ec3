#include "emu/debugger/routine_call.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/state_format.hpp"

namespace asmkit {
namespace {

/// Time has passed, and an interrupt that was handled meanwhile must still end an `intwait`. The depth is put
/// back by pushing and popping. What the routine did to the outputs stays done.
constexpr auto registers_that_stay =
    std::to_array<std::string_view>({"steps", "cycles", "interrupted", "depth", "outputs"});

/// Each operand as text, bottom first. Nothing on a target that has registers and no operand stack.
std::optional<std::vector<std::string>> stacked_operands(const Machine& machine, CoreIndex core) {
  const state::Value operands = machine.operands(core);
  const auto* stack = std::get_if<state::List>(&operands.content);
  if (stack == nullptr) return std::nullopt;
  std::vector<std::string> texts(stack->items.size());
  std::ranges::transform(stack->items, texts.begin(), state::to_text);
  return texts;
}

void copy_changed_cells(const Machine& from, Machine& to, CoreIndex core) {
  for (const Memory memory : all_memories) {
    for (Address address = 0; const auto cell = from.cell(core, memory, address); ++address) {
      if (cell != to.cell(core, memory, address)) to.write_cell(core, memory, address, *cell);
    }
  }
}

void copy_changed_registers(const Machine& from, Machine& to, CoreIndex core) {
  const auto copy = [&](std::string_view name) {
    const auto wanted = from.read_register(core, name);
    const auto found = to.read_register(core, name);
    if (wanted && found && wanted != found) to.write_register(core, name, *wanted);
  };
  for (const RegisterName& each : from.register_names()) {
    if (each.kind == RegisterName::Kind::Single && std::ranges::count(registers_that_stay, each.name) == 0)
      copy(each.name);
    for (std::uint64_t i = 0; i < each.count.value_or(0); ++i)
      copy(each.base == 16 ? fmt::format("{}{:X}", each.name, i) : fmt::format("{}{}", each.name, i));
  }
}

}  // namespace

CallResult RoutineCall::result(const Machine& returned) const {
  const auto earlier = stacked_operands(*before, core);
  auto left = stacked_operands(returned, core);
  if (!earlier || !left) return {fmt::format("{} returns with [{}]\n", routine, returned.operands(core))};
  // The words that it did not reach are the program's.
  left->erase(left->begin(),
              std::mismatch(left->begin(), left->end(), earlier->begin(), earlier->end()).first);
  if (left->empty()) return {routine + " leaves nothing\n"};
  return {fmt::format("{} leaves {}\n", routine, joined(*left, " ", std::identity{})),
          returned.read_register(core, "top")};
}

std::unique_ptr<Machine> RoutineCall::resume(std::unique_ptr<Machine> returned) const {
  // A program that had ended must stay ended, and no edit can stop a machine. So start from the old one.
  if (before->stop() && before->stop()->kind != StopKind::Input) {
    std::unique_ptr<Machine> ended = before->clone();
    copy_changed_cells(*returned, *ended, core);
    return ended;
  }
  const std::size_t depth = before->stack_top(core).depth;
  while (returned->stack_top(core).depth > depth) returned->pop_operand(core);
  while (returned->stack_top(core).depth < depth) returned->push_operand(core, 0);
  copy_changed_registers(*before, *returned, core);
  return returned;
}

}  // namespace asmkit
