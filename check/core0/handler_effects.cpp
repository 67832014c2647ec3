#include "check/core0/handler_effects.hpp"

#include "check/core0/symbolic_value.hpp"
#include "isa/core0/arithmetic.hpp"

// Finds what an interrupt handler leaves changed. There are many ways to save and restore something (on
// either stack, in a variable, by a branch on a flag), so this file looks for no pattern. It runs the handler
// on symbolic values, and compares the end with the start. The flags have only four settings, so it runs the
// handler once for each, and the arithmetic that restores them is then simply calculated.

namespace asmkit::core0::checking {
namespace {

void join_enabled(std::optional<Selection>& into, const std::optional<Selection>& other) {
  if (into && other) return into->join(*other);
  into.reset();
}

class HandlerRules {
 public:
  using Value = SymbolicValue;
  using Kind = Value::Kind;

  /// The top of a stack or conveyor, newest last. All below it is Untracked.
  struct Values {
    std::vector<Value> items;

    friend bool operator==(const Values&, const Values&) = default;
    [[nodiscard]] Value top(std::size_t below = 0) const {
      return below < items.size() ? items[items.size() - 1 - below] : Value{};
    }
    void push(Value value) {
      if (items.size() == dstack_limit) items.erase(items.begin());
      items.push_back(value);
    }
    void drop(std::size_t count) { items.resize(items.size() - std::min(count, items.size())); }
    /// Paths with different depths leave nothing known.
    void join(const Values& other) {
      if (items.size() != other.items.size()) items.clear();
      for (std::size_t i = 0; i < items.size(); ++i) items[i].join(other.items[i]);
    }
  };

  struct State {
    /// The flags and the counters, by SharedPart.
    std::array<Value, BusSelection> parts{};
    std::array<Address, SharedPartCount> changed_by{};
    Values dstack;
    Values astack;
    Values conveyor;
    /// The words that the handler has written, by address.
    std::map<Value, Value> memory;
    Selection selection;
    bool selects_sender = false;
    bool selection_unsure = false;
    /// The selection at the last `inten`, if every path here has one.
    std::optional<Selection> enabled;

    friend bool operator==(const State&, const State&) = default;
  };

  HandlerRules(const Isa& isa, HandlerEffect& effect)
      : word_bits_(8 * word_octets(isa)),
        word_mask_(~std::uint64_t{0} >> (64 - word_bits_)),
        effect_(effect) {}

  static State at_entry(bool carry, bool overflow) {
    State state;
    state.parts[CarryFlag] = Value::of_flag(carry);
    state.parts[OverflowFlag] = Value::of_flag(overflow);
    for (std::uint8_t k = 0; k < counter_count; ++k) state.parts[FirstCounter + k] = {Kind::Counter, k};
    state.conveyor.items.assign(conveyor_slots, {Kind::Varying});
    state.conveyor.items.back() = {Kind::Sender};
    return state;
  }

  Way step(State& state, const FlowNode& node, Address site) {
    const Code& code = *node.code;
    const Opcode& info = code.info();
    if (code.unknown) return Way::Either;
    const Value operand = code.operand_patched ? Value{} : word(code.instruction.operand);
    const Way way = info.flow == Flow::Branch ? way_of(state, info) : Way::Either;
    const std::array<Value, BusSelection> parts_before = state.parts;

    Value result{Kind::Varying};
    if (info.has(Trait::PushesOperand)) {
      result = operand;
    } else if (info.operation && info.flow == Flow::Next) {
      result = calculate(state, code);
    } else if (info.id == Id::Carry || info.id == Id::Borrow) {
      result = add(state, state.dstack.top(), word(info.id == Id::Carry ? 0 : -1), state.parts[CarryFlag]);
    } else if (info.id == Id::Cv) {
      result = state.conveyor.top(info.digit);
    } else if (info.has(Trait::Control)) {
      control(state, code, site);
    } else if (info.has(Trait::ReadsDc | Trait::SetsDc | Trait::ReadsData | Trait::WritesData)) {
      result = access_memory(state, info, operand);
    }
    move_dstack(state.dstack, info, result);
    for (std::size_t part = 0; part < parts_before.size(); ++part) {
      if (state.parts[part] != parts_before[part]) state.changed_by[part] = site;
    }
    return way;
  }

  static void join(State& into, const State& other) {
    for (std::size_t part = 0; part < into.parts.size(); ++part) into.parts[part].join(other.parts[part]);
    for (std::size_t part = 0; part < SharedPartCount; ++part)
      into.changed_by[part] = std::max(into.changed_by[part], other.changed_by[part]);
    into.dstack.join(other.dstack);
    into.astack.join(other.astack);
    into.conveyor.join(other.conveyor);
    // A word that only one path wrote may hold a saved value, for all we know.
    for (auto& [address, value] : into.memory) {
      const auto found = other.memory.find(address);
      value.join(found == other.memory.end() ? Value{} : found->second);
    }
    for (const auto& written : other.memory) into.memory.try_emplace(written.first);
    into.selection.join(other.selection);
    into.selects_sender = into.selects_sender || other.selects_sender;
    into.selection_unsure = into.selection_unsure || other.selection_unsure;
    join_enabled(into.enabled, other.enabled);
  }

  static void skip_call(State& state) { state.dstack = state.conveyor = {}; }

  static void skip_rest(State& state) {
    state = {};
    state.selection_unsure = true;
  }

 private:
  /// More than a handler saves, and few enough to copy at each instruction.
  static constexpr std::size_t most_words_tracked = 64;

  [[nodiscard]] Value word(std::int64_t number) const {
    return Value::of(static_cast<std::uint64_t>(number) & word_mask_);
  }

  [[nodiscard]] Value plus(Value a, Value b) const {
    if (a.kind == Kind::Constant) std::swap(a, b);
    if (!a.is_exact() || b.kind != Kind::Constant) return Value::mixed(a, b);
    return {a.kind, a.counter, (a.number + b.number) & word_mask_};
  }

  [[nodiscard]] Value inverted(Value a) const {
    return a.constant() ? Value::of(~a.number & word_mask_) : Value::mixed(a, a);
  }

  Value add(State& state, Value a, Value b, Value carry_in) const {
    const Value result = plus(plus(a, b), carry_in);
    if (a.constant() && b.constant() && carry_in.constant()) {
      const SumWithFlags sum = sum_with_flags(a.number, b.number, carry_in.number != 0, word_mask_);
      state.parts[CarryFlag] = Value::of_flag(sum.carry);
      state.parts[OverflowFlag] = Value::of_flag(sum.overflow);
    } else {
      state.parts[CarryFlag] = state.parts[OverflowFlag] =
          result.kind == Kind::Untracked ? result : Value{Kind::Varying};
    }
    return result;
  }

  Value calculate(State& state, const Code& code) const {
    const bool takes_two = code.info().takes == 2;
    const WithImmediate same = as_two_operands(code.info().id, code.instruction.operand);
    const Value a = state.dstack.top(takes_two ? 1 : 0);
    Value b = takes_two ? state.dstack.top() : word(same.b);
    if (code.operand_patched) b = {};
    if (same.id == Id::Add) return add(state, a, b, Value::of(0));
    if (same.id == Id::Sub) return add(state, a, inverted(b), Value::of(1));
    if (same.id == Id::Subi) return add(state, b, inverted(a), Value::of(1));
    if (!a.constant() || !b.constant()) return Value::mixed(a, b);
    return Value::of(compute_at_width(same.id, a.number, b.number, word_bits_));
  }

  [[nodiscard]] Way way_of(const State& state, const Opcode& info) const {
    const auto taken_if = [](bool taken) { return taken ? Way::Taken : Way::NotTaken; };
    if (info.has(Trait::ReadsCarry | Trait::ReadsOverflow)) {
      const auto flag = state.parts[info.has(Trait::ReadsCarry) ? CarryFlag : OverflowFlag].constant();
      return flag ? taken_if((*flag != 0) == (info.id == Id::Bc || info.id == Id::Bo)) : Way::Either;
    }
    const Value a = state.dstack.top(info.takes == 2 ? 1 : 0);
    const Value b = info.takes == 2 ? state.dstack.top() : Value::of(0);
    if (!info.operation || !a.constant() || !b.constant()) return Way::Either;
    const auto widened = [this](Value value) {
      return static_cast<std::uint64_t>(sign_extend(value.number, word_bits_));
    };
    return taken_if(compare(*info.operation, widened(a), widened(b)));
  }

  static void move_dstack(Values& dstack, const Opcode& info, Value result) {
    if (info.id == Id::Copy) return dstack.push(dstack.top(info.digit));
    if (info.id == Id::Rot) {
      if (info.digit == 0) return;
      const Value raised = dstack.top(info.digit);
      if (info.digit < dstack.items.size()) dstack.items.erase(dstack.items.end() - 1 - info.digit);
      return dstack.push(raised);
    }
    dstack.drop(info.takes);
    if (info.leaves > 0) dstack.push(result);
  }

  static void add_slot(State& state, Value value) {
    if (state.conveyor.items.size() == conveyor_slots)
      state.conveyor.items.erase(state.conveyor.items.begin());
    state.conveyor.push(value);
  }

  /// Returns the word that the instruction leaves, if it leaves one.
  Value access_memory(State& state, const Opcode& info, Value n) const {
    Value& dc = state.parts[FirstCounter + info.digit];
    const Value top = state.dstack.top();
    const Value second = state.dstack.top(1);
    const auto load = [&state](Value address) {
      const auto found = state.memory.find(address);
      return found != state.memory.end() ? found->second : Value{Kind::Loaded};
    };
    // A store to an address that only the run knows is taken to miss whatever the handler has saved.
    const auto store = [&state](Value address, Value value) {
      if (address.is_exact() && (state.memory.size() < most_words_tracked || state.memory.contains(address)))
        state.memory[address] = value;
    };
    Value result;
    switch (info.id) {
      case Id::Get: return dc;
      case Id::Index: return plus(dc, n);
      case Id::Raread: return load(plus(dc, top));
      case Id::Rareadi: return load(plus(dc, n));
      case Id::ReadNext: result = load(dc); [[fallthrough]];
      case Id::Move: dc = plus(dc, n); break;
      case Id::SetCounter: dc = top; break;
      case Id::Push: state.astack.push(dc); break;
      case Id::Pop:
        dc = state.astack.top();
        state.astack.drop(1);
        break;
      case Id::Read: add_slot(state, load(top)); break;
      case Id::Reread: add_slot(state, load(plus(load(dc), top))); break;
      case Id::Rereadi: add_slot(state, load(plus(load(dc), n))); break;
      case Id::Write: store(top, second); break;
      case Id::Rawrite: store(plus(dc, top), second); break;
      case Id::Rawritei: store(plus(dc, n), top); break;
      case Id::Writepre:
        dc = plus(dc, n);
        store(dc, top);
        break;
      case Id::Writepst:
        store(dc, top);
        dc = plus(dc, n);
        break;
      default: break;
    }
    return result;
  }

  void control(State& state, const Code& code, Address site) {
    const Opcode& info = code.info();
    for (std::size_t slot = 0; slot < info.slots; ++slot) add_slot(state, {Kind::Varying});
    if (info.id == Id::Intset && code.target) effect_.installs.insert(*code.target);
    if (info.id == Id::Inten) {
      const bool known = !state.selects_sender && !state.selection_unsure;
      state.enabled = known ? state.selection : Selection{all_buses, all_buses};
      effect_.enables.join(*state.enabled);
    }
    if (!info.has(Trait::SetsSelection)) return;

    state.changed_by[BusSelection] = site;
    if (info.id == Id::Seb || info.id == Id::SetBuses) state.selects_sender = state.selection_unsure = false;
    const Value named = state.dstack.top(info.takes - 1U);
    if (named.kind == Kind::Loaded || named.kind == Kind::Untracked) state.selection_unsure = true;
    if (info.id == Id::Seb && named.kind == Kind::Sender) {
      state.selects_sender = true;
      state.selection = {};
    } else {
      state.selection.apply(info.id, state.dstack.top().constant(), state.dstack.top(1).constant());
    }
  }

  unsigned word_bits_;
  std::uint64_t word_mask_;
  HandlerEffect& effect_;
};

void note_changes(const HandlerRules::State& before, const HandlerRules::State& after,
                  HandlerEffect& effect) {
  for (std::size_t part = 0; part < after.parts.size(); ++part) {
    const SymbolicValue& value = after.parts[part];
    if (value == before.parts[part] || value.kind == SymbolicValue::Kind::Untracked) continue;
    const bool steps = value.comes_from_counter() && value.counter == before.parts[part].counter;
    std::optional<HandlerEffect::Change>& change = effect.changes[part];
    if (!change) change = HandlerEffect::Change{after.changed_by[part], steps, value.constant()};
    if (change->constant != value.constant()) change->constant.reset();
  }
  effect.selection.join(after.selection);
  effect.selects_sender = effect.selects_sender || after.selects_sender;
  effect.selection_unsure = effect.selection_unsure || after.selection_unsure;
  if (after.selection != Selection{} || after.selects_sender)
    effect.changes[BusSelection] = HandlerEffect::Change{after.changed_by[BusSelection]};
  join_enabled(effect.leaves_enabled, after.enabled);
}

}  // namespace

HandlerEffect effect_of_handler(Address handler, const Program& program, const FlowGraphs& graphs,
                                const Findings& findings, WorkLimit& limit) {
  HandlerEffect effect;
  HandlerRules rules(*program.image.isa, effect);
  Walk<HandlerRules> walk(graphs, findings, limit, rules);
  for (const bool carry : {false, true}) {
    for (const bool overflow : {false, true}) {
      const HandlerRules::State before = HandlerRules::at_entry(carry, overflow);
      if (const auto after = walk.run(handler, before)) note_changes(before, *after, effect);
    }
  }
  effect.complete = walk.complete();
  return effect;
}

}  // namespace asmkit::core0::checking
