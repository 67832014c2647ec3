#include "emu/core0/engine/builder.hpp"

#include <algorithm>
#include <utility>

#include "emu/core0/engine/calculation.hpp"

namespace asmkit::core0::ir {

Builder::Builder(const Context& context, Key key, int held_words) : context_(context), trace_{key, {}, {}} {
  for (int below = 0; below < held_words; ++below) {
    get(in_stack(Area::Dstack, below));
    known_.back().stored.reset();
  }
  // If the whole path cannot be run, its careful twin goes as far as it can.
  if ((key & careful) == 0)
    add({.code = Code::Require, .exit = add_exit(constant(address_in(key)), (key & arriving) | careful)});
}

Value Builder::add(const Operation& operation) {
  trace_.operations.push_back(operation);
  return {size() - 1, true};
}

Value Builder::add_once(const Operation& operation) {
  const auto same = std::ranges::find_if(trace_.operations, [&operation](const Operation& each) {
    return each.code == operation.code && each.a == operation.a && each.b == operation.b &&
           each.octets == operation.octets && each.cell == operation.cell;
  });
  if (same == trace_.operations.end()) return add(operation);
  return {static_cast<Word>(same - trace_.operations.begin()), true};
}

Value Builder::calculate(Code code, Value a, Value b, std::uint8_t octets) {
  if (!a.is_result && !b.is_result) return constant(ir::calculate(code, a.number, b.number, octets));
  const bool commutes = code == Code::Add || code == Code::And || code == Code::Or || code == Code::Xor ||
                        code == Code::Multiply;
  if (commutes && !a.is_result) std::swap(a, b);
  if (b.is(0)) return code == Code::And || code == Code::Multiply || code == Code::Less ? b : a;
  if (code == Code::Add && !b.is_result) {
    // Counting from the first of a series of sums lets the others go, or at least not wait for one another.
    const Operation& earlier = trace_.operations[a.number];
    if (earlier.code == Code::Add && earlier.octets == octets && !earlier.b.is_result)
      return calculate(code, earlier.a, calculate(code, earlier.b, b, octets), octets);
  }
  return add_once({code, a, b, octets});
}

Value Builder::sum(Code code, Value a, Value b) {
  flags_ = {code, a, b};
  return calculate(code, a, b);
}

Value Builder::carry() {
  if (!flags_) return peek(context_.registers->carry);
  const auto [code, a, b] = *flags_;
  if (code == Code::Add) return calculate(Code::Less, calculate(code, a, b), a);
  return calculate(Code::Xor, calculate(Code::Less, a, b), constant(1));
}

Value Builder::overflow() {
  if (!flags_) return peek(context_.registers->overflow);
  const auto [code, a, b] = *flags_;
  const Value result = calculate(code, a, b);
  const Value changed_sign = calculate(Code::Xor, a, result);
  const Value should_not_have = calculate(Code::Xor, b, code == Code::Add ? result : a);
  return calculate(Code::Lsr, calculate(Code::And, changed_sign, should_not_have),
                   constant(8U * context_.word_octets - 1));
}

Cell Builder::in_stack(Area stack, int below, std::size_t field) const {
  const int entry = growth_[index_of(stack)] - below;
  return {stack, entry * context_.stacks[index_of(stack)].stride + static_cast<int>(field)};
}

Builder::Known* Builder::find(Cell cell) {
  const auto found = std::ranges::find(known_, cell, &Known::cell);
  return found == known_.end() ? nullptr : &*found;
}

Value Builder::get(Cell cell) {
  if (const Known* known = find(cell)) return known->value;
  const Value value = add({.code = Code::Get, .cell = cell});
  known_.push_back({cell, value, value});
  return value;
}

void Builder::set(Cell cell, Value value) {
  if (Known* known = find(cell)) {
    known->value = value;
  } else {
    known_.push_back({cell, value, std::nullopt});
  }
}

void Builder::learn(Cell cell, Value value) {
  Known& known = *find(cell);
  if (known.stored == known.value) known.stored = value;
  known.value = value;
}

void Builder::release_variables() {
  const auto is_variable = [](const Known& known) { return known.cell.area == Area::Host; };
  for (const Known& known : known_) {
    if (is_variable(known) && known.stored != known.value)
      add({Code::Poke, constant(static_cast<Word>(known.cell.offset)), known.value});
  }
  std::erase_if(known_, is_variable);
}

Value Builder::depth(Area stack) {
  const Value at_start = add_once({.code = Code::Depth, .cell = {stack}});
  return calculate_wide(Code::Add, at_start, constant(static_cast<Word>(growth_[index_of(stack)])));
}

Value Builder::budget() {
  return calculate_wide(Code::Sub, add_once({Code::Budget}), constant(static_cast<Word>(progress.cycles)));
}

void Builder::log(Value first, Value second) {
  grow(Area::Log, 1);
  set(in_stack(Area::Log), first);
  set(in_stack(Area::Log, 0, sizeof(Word)), second);
}

void Builder::begin(Address address, const Needs& needs) {
  address_ = address;
  if ((trace_.key & careful) != 0) add({.code = Code::Require, .exit = add_exit(constant(address), leaving)});
  Needs& all = ((trace_.key & careful) != 0 ? trace_.exits.back() : trace_.exits.front()).needs;
  all.budget = progress.cycles + needs.budget;
  for (std::size_t stack = 0; stack < stack_count; ++stack) {
    if (needs.least[stack] > 0)
      all.least[stack] = std::max(all.least[stack], needs.least[stack] - growth_[stack]);
    if (needs.room[stack] > 0)
      all.room[stack] = std::max(all.room[stack], needs.room[stack] + growth_[stack]);
  }
}

std::size_t Builder::add_exit(Value address, Key bits) {
  if (progress.stretch) log(constant(*progress.stretch), constant(0));
  Exit exit{{},
            growth_,
            flags_,
            address,
            bits | (trace_.key & in_handler),
            progress.cycles,
            progress.cycles - progress.steps};
  for (const Known& known : known_) {
    const bool popped =
        known.cell.area != Area::Host && known.cell.offset >= in_stack(known.cell.area, -1).offset;
    if (!popped && known.stored != known.value) exit.writes.push_back({known.cell, known.value});
  }
  std::ranges::stable_sort(exit.writes, {}, [](const Write& write) { return write.cell.area; });
  if (progress.stretch) grow(Area::Log, -1);
  trace_.exits.push_back(std::move(exit));
  return trace_.exits.size() - 1;
}

void Builder::exit_if(const Condition& condition, Value address, Key bits) {
  const auto [test, a, b, octets] = condition;
  if (!a.is_result && !b.is_result && !holds(test, a.number, b.number, octets)) return;
  add({Code::ExitIf, a, b, octets, {}, test, {}, add_exit(address, bits)});
}

Trace Builder::finish(Value address, Key bits) {
  add({.code = Code::Exit, .exit = add_exit(address, bits)});
  remove_unused();
  return std::move(trace_);
}

void Builder::remove_unused() {
  std::vector<Operation>& operations = trace_.operations;
  const auto for_each_value = [this](Operation& operation, auto visit) {
    visit(operation.a);
    visit(operation.b);
    if (has_exit(operation.code)) trace_.exits[operation.exit].for_each_value(visit);
  };
  std::vector<bool> used(size());
  for (std::size_t index = size(); index-- > 0;) {
    if (has_effect(operations[index].code)) used[index] = true;
    if (!used[index]) continue;
    for_each_value(operations[index], [&used](const Value& value) {
      if (value.is_result) used[value.number] = true;
    });
  }
  std::vector<Word> moved_to(size());
  std::size_t kept = 0;
  for (std::size_t index = 0; index < size(); ++index) {
    if (!used[index]) continue;
    for_each_value(operations[index], [&moved_to](Value& value) {
      if (value.is_result) value.number = moved_to[value.number];
    });
    moved_to[index] = kept;
    operations[kept++] = operations[index];
  }
  operations.resize(kept);
}

}  // namespace asmkit::core0::ir
