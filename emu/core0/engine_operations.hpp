#pragma once

#include <utility>

#include "emu/core0/core.hpp"
#include "isa/core0/arithmetic.hpp"

/// The functions that translated code is made of, called handlers.
///
/// Each handler does its work and then calls the next operation's, as its very last act. An optimising
/// compiler makes that call a jump, and keeps the arguments in registers: the busiest state never touches
/// memory. Where calls stay calls, the budget of cycles bounds how deep they nest.
namespace asmkit::core0::threaded {

struct Operation;
struct Run;

/// - `op`: the operation to do.
/// - `sp`: the slot of the dstack's top. That slot is out of date: the word is in `top`.
/// - `budget`: the cycles that may still be taken. A trace's cycles are all subtracted on entering it, and an
///   operation that leaves early gives back `Operation::remaining`.
/// - `loop`: the top of the lstack.
using Handler = void (*)(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run);

/// The translation of one path through the code, which is entered only at its start. The path follows jumps,
/// calls and turns of loops, and goes past branches. A branch that is taken leaves for another trace.
struct Trace {
  Address address = 0;
  /// What its whole path takes. Until it has operations, this is more than any budget, so that it is never
  /// entered.
  std::int64_t cycles = INT64_MAX;
  /// The values of `sp` for which no instruction in it can underflow or overflow.
  const Word* lowest = nullptr;
  const Word* highest = nullptr;
  const Operation* operations = nullptr;
  bool translated = false;
};

/// One instruction, or a few that have been folded into one.
struct Operation {
  Handler handler = nullptr;
  Word immediate = 0;
  /// Where a branch or a loop goes.
  Trace* target = nullptr;
  Address address = 0;
  /// The cycles of the trace's instructions that come after this one.
  std::uint8_t remaining = 0;
  /// The number in a mnemonic such as `get2`, or how deep a folded `copy` reaches for the right operand.
  std::uint8_t digit = 0;
  /// The same for the left operand.
  std::uint8_t left_digit = 0;
};

/// The state that is not worth an argument of its own.
struct Run {
  Registers* registers = nullptr;
  Word* data = nullptr;
  Address data_mask = 0;
  Address program_mask = 0;
  /// By address; null where there is none.
  std::span<Trace* const> traces;
  /// The last sum and its operands. Few sums have their flags read, so the flags are worked out only then.
  Word a = 0;
  Word b = 0;
  Word sum = 0;
  /// What was left of the budget when the handlers returned.
  std::int64_t budget = 0;
  /// The cycles taken, less the steps. Only the few instructions that take more than one cycle add to it.
  Cycle extra_cycles = 0;
  /// They returned because the next instruction needs the stepper.
  bool declined = false;
};

/// Where an operand comes from. An instruction that only pushes a word is folded into the one that takes that
/// word, so that `5 add` is one operation.
enum class Source : std::uint8_t {
  /// It is taken off the dstack: nothing was folded.
  Stack,
  /// From `dup`.
  Top,
  /// From `copy1` or deeper.
  Copy,
  Immediate,
  /// From `i0`.
  Index,
};

/// True for the instructions without a jump whose handler may find that it needs the stepper after all.
constexpr bool may_decline(Id id) { return id == Id::Cv || id == Id::Push || id == Id::Pop; }

/// `W` is the machine's word.
template <std::unsigned_integral W>
struct Operations {
  static constexpr unsigned sign_bit = sizeof(W) * 8 - 1;

  static bool carry(const Run& run) {
    return ((((run.a & run.b) | ((run.a | run.b) & ~run.sum)) >> sign_bit) & 1) != 0;
  }
  static bool overflow(const Run& run) {
    return ((((run.a ^ run.sum) & (run.b ^ run.sum)) >> sign_bit) & 1) != 0;
  }

  [[gnu::always_inline]] static void next(const Operation* op, Word* sp, Word top, std::int64_t budget,
                                          Loop* loop, Run* run) {
    op[1].handler(op + 1, sp, top, budget, loop, run);
  }

  /// Stores the arguments in the core, and returns to the engine.
  [[gnu::noinline]] static void leave(Address pc, Word* sp, Word top, std::int64_t budget, Loop* loop,
                                      Run* run) {
    Registers& r = *run->registers;
    *sp = top;
    r.dstack.depth = static_cast<std::size_t>(sp - r.dstack.slots.data());
    r.lstack.depth = static_cast<std::size_t>(loop - r.lstack.slots.data());
    r.pc = pc;
    run->budget = budget;
  }

  /// Hands this instruction, which is one of a single cycle, to the stepper.
  static void decline(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    run->declined = true;
    leave(op->address, sp, top, budget + op->remaining + 1, loop, run);
  }

  /// Runs the trace if the budget and the dstack allow all of it.
  [[gnu::always_inline]] static void enter(const Trace* trace, Word* sp, Word top, std::int64_t budget,
                                           Loop* loop, Run* run) {
    if (budget < trace->cycles || sp < trace->lowest || sp > trace->highest) [[unlikely]] {
      return leave(trace->address, sp, top, budget, loop, run);
    }
    trace->operations->handler(trace->operations, sp, top, budget - trace->cycles, loop, run);
  }

  [[gnu::always_inline]] static void enter_at(Address pc, Word* sp, Word top, std::int64_t budget, Loop* loop,
                                              Run* run) {
    if (pc >= run->traces.size() || run->traces[pc] == nullptr) [[unlikely]]
      return leave(pc, sp, top, budget, loop, run);
    enter(run->traces[pc], sp, top, budget, loop, run);
  }

  /// Counts a turn of the loop. False if that was the last.
  [[gnu::always_inline]] static bool turn(Loop* loop) {
    loop->index = static_cast<W>(loop->index + 1);
    return loop->index != loop->count || loop->count == 0;
  }

  /// Goes to an address that was not known when translating. If it is the loop's end, that ends a turn.
  [[gnu::always_inline]] static void go_to(Address pc, Word* sp, Word top, std::int64_t budget, Loop* loop,
                                           Run* run) {
    if (pc == loop->end) [[unlikely]] {
      if (turn(loop)) return enter_at(loop->first, sp, top, budget, loop, run);
      --loop;
    }
    enter_at(pc, sp, top, budget, loop, run);
  }

  /// The same for the operation's target, which needs no look-up.
  [[gnu::always_inline]] static void go_to_target(const Operation* op, Word* sp, Word top,
                                                  std::int64_t budget, Loop* loop, Run* run) {
    if (op->target->address == loop->end) {
      if (turn(loop)) [[likely]]
        return enter_at(loop->first, sp, top, budget, loop, run);
      --loop;
    }
    enter(op->target, sp, top, budget, loop, run);
  }

  /// The last operation of a trace whose path runs on into another.
  static void end_trace(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    go_to_target(op, sp, top, budget, loop, run);
  }

  /// Stands where the path reaches a loop's end, at `address`, and goes on at that loop's start, `immediate`.
  /// The trace is left if another loop is open than was expected, or after the last turn.
  static void end_turn(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    if (op->address != loop->end || op->immediate != loop->first) [[unlikely]]
      return end_trace(op, sp, top, budget + op->remaining, loop, run);
    if (turn(loop)) [[likely]]
      return next(op, sp, top, budget, loop, run);
    enter(op->target, sp, top, budget + op->remaining, loop - 1, run);
  }

  template <Source From>
  [[gnu::always_inline]] static W fetch(const Operation* op, std::uint8_t digit, const Word* sp, Word top,
                                        const Loop* loop) {
    if constexpr (From == Source::Copy) return static_cast<W>(*(sp - digit));
    if constexpr (From == Source::Immediate) return static_cast<W>(op->immediate);
    if constexpr (From == Source::Index) return static_cast<W>(loop->index);
    return static_cast<W>(top);
  }

  template <bool KeepFlags>
  [[gnu::always_inline]] static W add(W a, W b, W carry_in, Run* run) {
    const W sum = a + b + carry_in;
    if constexpr (KeepFlags) {
      run->a = a;
      run->b = b;
      run->sum = sum;
    }
    return sum;
  }

  /// An instruction that takes `a b`: arithmetic, a comparison or `write`.
  template <Id What, Source Left, Source Right, bool KeepFlags>
  static void two_operands(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop,
                           Run* run) {
    // How many of the two are really on the dstack.
    constexpr int taken = (Left == Source::Stack ? 1 : 0) + (Right == Source::Stack ? 1 : 0);
    const W a = taken == 2 ? static_cast<W>(sp[-1]) : fetch<Left>(op, op->left_digit, sp, top, loop);
    const W b = fetch<Right>(op, op->digit, sp, top, loop);
    if constexpr (What == Id::Write || info_of(What).flow == Flow::Branch) {
      sp -= taken;
      if constexpr (taken > 0) top = *sp;
      if constexpr (What == Id::Write) {
        run->data[b & run->data_mask] = a;
      } else if (compare(What, a, b)) {
        return go_to_target(op, sp, top, budget + op->remaining, loop, run);
      }
    } else {
      if constexpr (taken == 0) *sp = top;
      sp += 1 - taken;
      if constexpr (What == Id::Add)
        top = add<KeepFlags>(a, b, 0, run);
      else if constexpr (What == Id::Sub)
        top = add<KeepFlags>(a, ~b, 1, run);
      else if constexpr (What == Id::Subi)
        top = add<KeepFlags>(b, ~a, 1, run);
      else
        top = compute(What, a, b);
    }
    next(op, sp, top, budget, loop, run);
  }

  /// `read cv0`, which is also written `reads`, with the address from `From`.
  template <Source From>
  static void read_and_push(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop,
                            Run* run) {
    const Word value = run->data[fetch<From>(op, op->digit, sp, top, loop) & run->data_mask];
    run->registers->context().conveyor.push({value});
    if constexpr (From != Source::Stack) *sp++ = top;
    next(op, sp, value, budget, loop, run);
  }

  template <Source From>
  static void push(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    *sp = top;
    next(op, sp + 1, fetch<From>(op, op->digit, sp, top, loop), budget, loop, run);
  }

  /// `rot`. Common depths have a handler each; with a `Depth` of 0, the operation's digit gives it.
  template <unsigned Depth>
  static void rotate(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    const Word* deepest = sp - (Depth == 0 ? op->digit : Depth);
    // Each word moves down by one, and the deepest ends up in `top`.
    for (Word* slot = sp; slot != deepest;) top = std::exchange(*--slot, top);
    next(op, sp, top, budget, loop, run);
  }

  template <Id What>
  static void branch_on_flag(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop,
                             Run* run) {
    const bool flag = What == Id::Bc || What == Id::Bnc ? carry(*run) : overflow(*run);
    if (flag == (What == Id::Bc || What == Id::Bo))
      return go_to_target(op, sp, top, budget + op->remaining, loop, run);
    next(op, sp, top, budget, loop, run);
  }

  /// The instructions that use a data counter, the conveyor or the carry, and those that drop words.
  template <Id What>
  static void move_data(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    constexpr Opcode info = opcodes[opcode_of(What)];
    Registers& r = *run->registers;
    Address& dc = r.dc[op->digit % r.dc.size()];
    const Word n = op->immediate;
    const auto at = [run](Address address) -> Word& { return run->data[address & run->data_mask]; };
    // Sets the counter, and returns its old value.
    const auto move_to = [run, &dc](Address address) { return std::exchange(dc, address & run->data_mask); };
    const Slot& slot = r.context().conveyor.at(op->digit);
    if ((What == Id::Cv && slot.state != Slot::State::Ready) || (What == Id::Push && r.astack.full()) ||
        (What == Id::Pop && r.astack.empty())) {
      return decline(op, sp, top, budget, loop, run);
    }
    if constexpr (info.cycles > 1) run->extra_cycles += info.cycles - 1U;
    Word result = 0;
    if constexpr (What == Id::Carry || What == Id::Borrow)
      result = add<true>(static_cast<W>(top), What == Id::Carry ? 0 : ~W{0}, carry(*run) ? 1 : 0, run);
    if constexpr (What == Id::LoopIndex)
      result = op->digit < loop - r.lstack.slots.data() ? (loop - op->digit)->index : 0;
    if constexpr (What == Id::Cv) result = slot.value;
    if constexpr (What == Id::Get) result = dc;
    if constexpr (What == Id::Index) result = static_cast<W>(dc + n);
    if constexpr (What == Id::Push) r.astack.push(dc);
    if constexpr (What == Id::Pop) move_to(r.astack.pop());
    if constexpr (What == Id::SetCounter) move_to(top);
    if constexpr (What == Id::Move) move_to(dc + n);
    if constexpr (What == Id::ReadNext) result = at(move_to(dc + n));
    if constexpr (What == Id::Raread) result = at(dc + top);
    if constexpr (What == Id::Rareadi) result = at(dc + n);
    if constexpr (What == Id::Read) r.context().conveyor.push({at(top)});
    if constexpr (What == Id::Reread) r.context().conveyor.push({at(at(dc) + top)});
    if constexpr (What == Id::Rereadi) r.context().conveyor.push({at(at(dc) + n)});
    if constexpr (What == Id::Writepre) at(move_to(dc + n) + n) = top;
    if constexpr (What == Id::Writepst) at(move_to(dc + n)) = top;
    if constexpr (What == Id::Rawrite) at(dc + top) = sp[-1];
    if constexpr (What == Id::Rawritei) at(dc + n) = top;
    if constexpr (What == Id::Rewrite) at(at(dc) + top) = sp[-1];
    if constexpr (What == Id::Rewritei) at(at(dc) + n) = top;
    // Adjust the dstack as the table says.
    if constexpr (info.takes < info.leaves) *sp = top;
    sp += info.leaves - info.takes;
    if constexpr (info.leaves > 0)
      top = result;
    else if constexpr (info.takes > 0)
      top = *sp;
    next(op, sp, top, budget, loop, run);
  }

  /// The immediate is the return address. For a `Direct` call, the routine's code comes next in this trace.
  template <bool Direct>
  static void call(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    auto& cstack = run->registers->cstack;
    if (cstack.full()) [[unlikely]]
      return decline(op, sp, top, budget, loop, run);
    cstack.push({op->immediate, false});
    if constexpr (Direct) return next(op, sp, top, budget, loop, run);
    jump(op, sp, top, budget, loop, run);
  }

  static void jump(const Operation* /*op*/, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    go_to(top & run->program_mask, sp - 1, sp[-1], budget, loop, run);
  }

  /// `Known`: the call is in this trace too, so the code after that call comes next in it.
  template <bool Known>
  static void return_from_call(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop,
                               Run* run) {
    auto& cstack = run->registers->cstack;
    if (!Known && (cstack.empty() || cstack.top().interrupt)) [[unlikely]]
      return decline(op, sp, top, budget, loop, run);
    const Address return_to = cstack.pop().return_to;
    if constexpr (Known) return next(op, sp, top, budget, loop, run);
    go_to(return_to, sp, top, budget, loop, run);
  }

  /// The immediate is the body's first address, and the target the loop's end.
  template <bool Counted>
  static void open_loop(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    if (loop == &run->registers->lstack.slots.back()) [[unlikely]]
      return decline(op, sp, top, budget, loop, run);
    const Word count = Counted ? top : 0;
    if constexpr (Counted) top = *--sp;
    if (Counted && count == 0) return go_to_target(op, sp, top, budget + op->remaining, loop, run);
    loop[1] = {op->immediate, op->target->address, count, 0};
    next(op, sp, top, budget, loop + 1, run);
  }

  /// `break`, `continue` or `discard`. The immediate is the address of the next instruction.
  template <Id What>
  static void leave_turn(const Operation* op, Word* sp, Word top, std::int64_t budget, Loop* loop, Run* run) {
    if (loop == run->registers->lstack.slots.data()) [[unlikely]]
      return decline(op, sp, top, budget, loop, run);
    if constexpr (What == Id::Continue) return go_to(loop->end, sp, top, budget, loop, run);
    enter_at(What == Id::Break ? loop->end : op->immediate, sp, top, budget, loop - 1, run);
  }
};

}  // namespace asmkit::core0::threaded
