#include "emu/core0/engine/threaded.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "emu/core0/engine/calculation.hpp"

namespace asmkit::core0 {

/// An operation, with a pointer to each of its values.
struct ThreadedTrace::Step {
  /// `top` is the dstack's top slot as the trace began.
  using Handler = ir::Key (*)(Step* step, Word* top, ir::Context& context);

  Handler handler = nullptr;
  const Word* a = nullptr;
  const Word* b = nullptr;
  Word result = 0;
  ir::Cell cell;
  const Departure* departure = nullptr;
  ir::Service service;
};

/// The same for an exit.
struct ThreadedTrace::Departure {
  struct Copy {
    ir::Cell cell;
    const Word* value;
  };
  /// The other stacks are seldom used, so only those that are get an entry.
  struct StackUse {
    const ir::StackLayout* stack;
    int growth, least, most;
  };

  std::vector<Copy> to_dstack;
  std::vector<Copy> to_others;
  StackUse dstack;
  std::vector<StackUse> others;
  /// Null if the flags stay as they are.
  const Word* augend = nullptr;
  const Word* addend = nullptr;
  bool subtracts = false;
  const Word* address = nullptr;
  ir::Key bits = 0;
  std::int64_t cycles = 0;
  std::int64_t extra_cycles = 0;
  std::int64_t budget = 0;
};

namespace {

using Step = ThreadedTrace::Step;
using Departure = ThreadedTrace::Departure;
using ir::Code;

[[gnu::always_inline]] inline ir::Key go_on(Step* step, Word* top, ir::Context& context) {
  return step[1].handler(step + 1, top, context);
}

void* host_address(Word address) {
  return reinterpret_cast<void*>(static_cast<std::uintptr_t>(address));  // NOLINT(performance-no-int-to-ptr)
}

Word& word_in(const ir::Cell& cell, const ir::Context& context) {
  if (cell.area == ir::Area::Host) return *static_cast<Word*>(host_address(static_cast<Word>(cell.offset)));
  const ir::StackLayout& stack = context.stacks[index_of(cell.area)];
  return *reinterpret_cast<Word*>(stack.bottom + static_cast<std::int64_t>(*stack.depth) * stack.stride +
                                  cell.offset);
}

Word& word_in_dstack(const ir::Cell& cell, Word* top) {
  return *reinterpret_cast<Word*>(reinterpret_cast<std::byte*>(top) + cell.offset);
}

template <typename W>
ir::Key depart(Step* step, Word* top, ir::Context& context) {
  const Departure& exit = *step->departure;
  for (const Departure::Copy& copy : exit.to_dstack) word_in_dstack(copy.cell, top) = *copy.value;
  for (const Departure::Copy& copy : exit.to_others) word_in(copy.cell, context) = *copy.value;
  *exit.dstack.stack->depth += static_cast<std::size_t>(exit.dstack.growth);
  for (const Departure::StackUse& use : exit.others)
    *use.stack->depth += static_cast<std::size_t>(use.growth);
  if (exit.augend != nullptr) {
    const SumWithFlags sum =
        sum_with_flags(*exit.augend, exit.subtracts ? ~*exit.addend : *exit.addend, exit.subtracts, ~W{0});
    context.registers->carry = sum.carry;
    context.registers->overflow = sum.overflow;
  }
  context.budget -= exit.cycles;
  context.extra_cycles += exit.extra_cycles;
  return ir::key_of(*exit.address, exit.bits);
}

bool allows(const Departure::StackUse& use) {
  const auto depth = static_cast<int>(*use.stack->depth);
  return depth >= use.least && depth <= use.most;
}

/// `W` is the operation's width, or for an exit that of the machine's words.
template <Code What, typename W>
ir::Key handle(Step* step, Word* top, ir::Context& context) {
  if constexpr (ir::is_calculation(What)) {
    step->result = ir::calculate(What, static_cast<W>(*step->a), static_cast<W>(*step->b));
  } else if constexpr (What == Code::Get) {
    step->result = word_in(step->cell, context);
  } else if constexpr (What == Code::Depth) {
    step->result = *context.stacks[index_of(step->cell.area)].depth;
  } else if constexpr (What == Code::Budget) {
    step->result = static_cast<Word>(context.budget);
  } else if constexpr (What == Code::Load) {
    step->result = context.data[*step->a & context.data_mask];
  } else if constexpr (What == Code::Store) {
    context.data[*step->a & context.data_mask] = *step->b;
  } else if constexpr (What == Code::Peek) {
    W variable = 0;
    std::memcpy(&variable, host_address(*step->a + static_cast<Word>(step->cell.offset)), sizeof(W));
    step->result = variable;
  } else if constexpr (What == Code::Poke) {
    const auto variable = static_cast<W>(*step->b);
    std::memcpy(host_address(*step->a), &variable, sizeof(W));
  } else if constexpr (What == Code::Enqueue) {
    static_cast<Slot*>(host_address(static_cast<Word>(step->cell.offset)))[*step->b % conveyor_slots] = {
        *step->a};
  } else if constexpr (What == Code::Serve) {
    step->result = context.serve(context.server, step->service, *step->a, *step->b, context.budget);
  } else if constexpr (What == Code::Require) {
    const Departure& exit = *step->departure;
    bool met = context.budget >= exit.budget && allows(exit.dstack);
    for (const Departure::StackUse& use : exit.others) met = met && allows(use);
    if (!met) return depart<W>(step, top, context);
  } else {
    return depart<W>(step, top, context);
  }
  return go_on(step, top, context);
}

ir::Key get_from_dstack(Step* step, Word* top, ir::Context& context) {
  step->result = word_in_dstack(step->cell, top);
  return go_on(step, top, context);
}

template <Id Comparison, bool Negated, typename Compared, typename W>
ir::Key exit_if(Step* step, Word* top, ir::Context& context) {
  if (compare(Comparison, static_cast<Compared>(*step->a), static_cast<Compared>(*step->b)) != Negated)
    return depart<W>(step, top, context);
  return go_on(step, top, context);
}

// These lead from what is known when translating to the handler that was compiled for it.

template <typename W, std::size_t... Codes>
Step::Handler handler_for(Code code, std::index_sequence<Codes...> /*codes*/) {
  return std::array<Step::Handler, sizeof...(Codes)>{handle<static_cast<Code>(Codes), W>...}[index_of(code)];
}

template <typename Compared, typename W, std::size_t... Ids>
Step::Handler handler_for(ir::Test test, std::index_sequence<Ids...> /*comparisons*/) {
  constexpr std::size_t first = index_of(Id::Beq);
  const std::array<Step::Handler, 2 * sizeof...(Ids)> all = {
      exit_if<static_cast<Id>(first + Ids), false, Compared, W>...,
      exit_if<static_cast<Id>(first + Ids), true, Compared, W>...};
  return all[index_of(test.comparison) - first + (test.negated ? sizeof...(Ids) : 0)];
}

template <typename W>
Step::Handler handler_for(const ir::Operation& operation) {
  constexpr std::make_index_sequence<index_of(Code::Exit) + 1> codes;
  constexpr std::make_index_sequence<index_of(Id::Blequ) - index_of(Id::Beq) + 1> comparisons;
  if (operation.code == Code::ExitIf) {
    return operation.octets == 8 ? handler_for<Word, W>(operation.test, comparisons)
                                 : handler_for<std::uint32_t, W>(operation.test, comparisons);
  }
  if (ir::has_exit(operation.code)) return handler_for<W>(operation.code, codes);
  if (operation.code == Code::Get && operation.cell.area == ir::Area::Dstack) return get_from_dstack;
  if (operation.octets == 1) return handle<Code::Peek, std::uint8_t>;
  return operation.octets == 8 ? handler_for<Word>(operation.code, codes)
                               : handler_for<std::uint32_t>(operation.code, codes);
}

template <typename Locate>
Departure departure_for(const ir::Exit& exit, const ir::Context& context, Locate locate) {
  Departure made{};
  for (const ir::Write& write : exit.writes)
    (write.cell.area == ir::Area::Dstack ? made.to_dstack : made.to_others)
        .push_back({write.cell, locate(write.value)});
  for (std::size_t index = 0; index < ir::stack_count; ++index) {
    const ir::StackLayout& stack = context.stacks[index];
    const Departure::StackUse use{&stack, exit.growth[index], exit.needs.least[index],
                                  stack.limit - exit.needs.room[index]};
    if (index == index_of(ir::Area::Dstack)) {
      made.dstack = use;
    } else if (use.growth != 0 || use.least != 0 || use.most != stack.limit) {
      made.others.push_back(use);
    }
  }
  if (exit.flags) {
    made.augend = locate(exit.flags->a);
    made.addend = locate(exit.flags->b);
    made.subtracts = exit.flags->code == Code::Sub;
  }
  made.address = locate(exit.address);
  made.bits = exit.bits;
  made.cycles = exit.cycles;
  made.extra_cycles = exit.extra_cycles;
  made.budget = exit.needs.budget;
  return made;
}

}  // namespace

ThreadedTrace::ThreadedTrace(const ir::Trace& trace, const ir::Context& context)
    : steps_(trace.operations.size()) {
  // Steps point to the constants, which therefore must not move.
  std::size_t values = 2 * steps_.size();
  for (const ir::Exit& exit : trace.exits) values += exit.writes.size() + 3;
  constants_.reserve(values);
  const auto locate = [this](const ir::Value& value) -> const Word* {
    return value.is_result ? &steps_[value.number].result : &constants_.emplace_back(value.number);
  };
  departures_.reserve(trace.exits.size());
  for (const ir::Exit& exit : trace.exits) departures_.push_back(departure_for(exit, context, locate));
  for (std::size_t index = 0; index < steps_.size(); ++index) {
    const ir::Operation& operation = trace.operations[index];
    steps_[index] = {
        context.word_octets == 8 ? handler_for<Word>(operation) : handler_for<std::uint32_t>(operation),
        locate(operation.a),
        locate(operation.b),
        0,
        operation.cell,
        &departures_[operation.exit],
        operation.service};
  }
  size_ = steps_.size() * sizeof(Step) + departures_.size() * sizeof(Departure) +
          values * sizeof(Departure::Copy);
}

ThreadedTrace::~ThreadedTrace() = default;

ir::Key ThreadedTrace::run(ir::Context& context) {
  return steps_[0].handler(steps_.data(), &context.registers->dstack.top(), context);
}

}  // namespace asmkit::core0
