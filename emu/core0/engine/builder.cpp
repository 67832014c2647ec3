#include "emu/core0/engine/builder.hpp"

#include <algorithm>
#include <utility>

#include "emu/core0/engine/calculation.hpp"
#include "emu/core0/engine/thinning.hpp"

namespace asmkit::core0::ir {

std::optional<bool> Condition::known() const {
  if (a.is_result || b.is_result) return std::nullopt;
  return holds(test, a.number, b.number, octets);
}

Builder::Builder(const Context& context, Key key, int held_words) : context_(context), trace_{key, {}, {}} {
  for (int below = 0; below < held_words; ++below) {
    const Cell cell = in_stack(Area::Dstack, below);
    known_.push_back({cell, add({.code = Code::Held, .cell = cell}), std::nullopt});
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
  if (commutes(code) && !a.is_result) std::swap(a, b);
  if (b.is(0)) return code == Code::And || code == Code::Multiply || code == Code::Less ? b : a;
  if (code != Code::Add) return add_once({code, a, b, octets});
  // Constants are added last, and all at once. In a series of sums most of those additions then go unused.
  const auto without_constant = [&](Value value) -> Displaced {
    if (!value.is_result) return {constant(0), value.number};
    const Operation& maker = trace_.operations[value.number];
    const bool adds_constant = maker.code == Code::Add && maker.octets == octets && !maker.b.is_result;
    return adds_constant ? Displaced{maker.a, maker.b.number} : Displaced{value};
  };
  const Displaced left = without_constant(a);
  const Displaced right = without_constant(b);
  const Value sum = b.is_result ? add_once({code, left.base, right.base, octets}) : left.base;
  const Word rest = ir::calculate(code, left.displacement, right.displacement, octets);
  return rest == 0 ? sum : add_once({code, sum, constant(rest), octets});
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

Displaced Builder::take_apart(Value value, Word mask) const {
  Word displacement = 0;
  while (value.is_result) {
    const Operation& maker = trace_.operations[value.number];
    const bool keeps_all = maker.code == Code::And && (maker.b.number & mask) == mask;
    if (maker.b.is_result || (maker.code != Code::Add && !keeps_all)) return {value, displacement & mask};
    if (maker.code == Code::Add) displacement += maker.b.number;
    value = maker.a;
  }
  return {constant(0), (value.number + displacement) & mask};
}

Value Builder::wrap(Value value, Word mask) {
  const auto [base, displacement] = take_apart(value, mask);
  return calculate(Code::And, calculate(Code::Add, base, constant(displacement)), constant(mask));
}

Value Builder::load(Ring ring, Value index) {
  const auto [base, displacement] = take_apart(index, ring.mask);
  // The word may have been loaded or stored already, with nothing since that could have changed it.
  for (std::size_t earlier = size(); earlier-- > 0 && trace_.operations[earlier].code != Code::Serve;) {
    const Operation& each = trace_.operations[earlier];
    if (each.ring != ring) continue;
    if (each.a == base && each.displacement == displacement)
      return each.code == Code::Store ? each.b : Value{earlier, true};
    if (each.code == Code::Store && each.a != base) break;
  }
  return add({.code = Code::Load, .a = base, .ring = ring, .displacement = displacement});
}

void Builder::store(Ring ring, Value index, Value word) {
  const auto [base, displacement] = take_apart(index, ring.mask);
  add({.code = Code::Store, .a = base, .b = word, .ring = ring, .displacement = displacement});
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
      add({.code = Code::Poke, .b = known.value, .cell = known.cell});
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
            {},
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
  if (!condition.known().value_or(true)) return;
  add({Code::ExitIf, a, b, octets, {}, test, {}, add_exit(address, bits)});
}

Trace Builder::finish(Value address, Key bits) {
  add({.code = Code::Exit, .exit = add_exit(address, bits)});
  thin_out(trace_);
  return std::move(trace_);
}

}  // namespace asmkit::core0::ir
