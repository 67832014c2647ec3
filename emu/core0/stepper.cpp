#include "emu/core0/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "emu/core0/buses.hpp"
#include "isa/core0/arithmetic.hpp"

// What each core0 instruction does, written for clarity and not for speed. The fast engine must agree with
// this file, and hands it every instruction that is rare or may fault.

namespace asmkit::core0 {
namespace {

void finish(System& system, CoreIndex index, StopKind kind) {
  if (index == 0) {
    system.stop = Stop{kind};
  } else {
    halt(system.cores[index]);
  }
}

/// One attempt at one instruction. Its operands stay on the dstack until it completes, so an instruction that
/// traps or has to wait leaves the core as it was.
class Execution {
 public:
  Execution(System& system, CoreIndex index, const Instruction& instruction)
      : system_(system),
        shape_(system.shape),
        index_(index),
        core_(system.cores[index]),
        r_(core_.registers),
        info_(instruction.info()),
        opcode_(instruction.opcode),
        operand_(instruction.operand),
        n_(static_cast<Word>(operand_) & shape_.word_mask),
        dc_(r_.dc[info_.digit % r_.dc.size()]),
        after_(r_.pc + instruction.size) {}

  /// False if it has to wait. Throws Trap.
  bool run() {
    check_dstack();
    if (!operate()) return false;
    ++system_.steps;
    system_.cycles = std::max(system_.cycles, system_.devices.now() + info_.cycles);
    if (info_.id == Id::Reset) {
      check_for_end(system_, index_);
    } else if (ends_program_) {
      finish(system_, index_, StopKind::Return);
    } else {
      complete();
    }
    return true;
  }

  [[nodiscard]] bool branched() const { return target_.has_value(); }

 private:
  [[nodiscard]] Word top(std::size_t below = 0) const { return r_.dstack.top(below); }

  void check_dstack() const {
    if (r_.dstack.depth < info_.takes) {
      throw Trap{Fault::Underflow,
                 fmt::format("dstack underflow: '{}' needs {}, and it holds {}", usual_name(opcode_),
                             count_of(info_.takes, "word"), r_.dstack.depth)};
    }
    if (r_.dstack.depth - info_.takes + info_.leaves > dstack_limit) {
      throw Trap{Fault::Overflow, fmt::format("dstack overflow: it holds at most {} words", dstack_limit)};
    }
  }

  void complete() {
    r_.dstack.depth = r_.dstack.depth - info_.takes + info_.leaves;
    if (info_.leaves > 0) r_.dstack.top() = result_ & shape_.word_mask;
    r_.pc = target_.value_or(after_) & shape_.address_mask.program;
    const bool goes_round =
        info_.flow != Flow::Break && info_.flow != Flow::Discard && end_any_turn(shape_, r_);
    const bool runs_on = !target_ && !goes_round;
    if (system_.stop) return;
    if (runs_on && after_ >= core_.program.size() && core_.program_end == core_.program.size()) {
      r_.pc = core_.program_end;  // running off the end of a full image ends it like any other
      return finish(system_, index_, StopKind::End);
    }
    check_for_end(system_, index_);
  }

  [[nodiscard]] Word load(Address address) const { return read_data(shape_, core_, address); }
  void store(Address address, Word value) { write_data(shape_, core_, address, value); }
  void set_counter(Address address) { dc_ = address & shape_.address_mask.data; }

  /// A read past the fitted memory faults only when its slot is read.
  void load_onto_conveyor(Address address) {
    address &= shape_.address_mask.data;
    r_.context().conveyor.push(address < shape_.fitted.data
                                   ? Slot{core_.data[address]}
                                   : Slot{index_of(Fault::BadRead), Slot::State::Faulty});
  }

  void store_program(Address address, Word value) {
    const Extent extent{address & shape_.address_mask.program, stored_octets(*shape_.isa, info_)};
    for (Address at = extent.start; at < extent.end(); ++at) {
      if ((at & shape_.address_mask.program) < shape_.fitted.program) continue;
      throw Trap{{},
                 fmt::format("write to program address 0x{:x}, past the {} octets that are fitted", at,
                             shape_.fitted.program)};
    }
    for (Address at = extent.start; at < extent.end(); ++at, value >>= 8) {
      core_.program[at & shape_.address_mask.program] = static_cast<std::uint8_t>(value);
      core_.stored[at & shape_.address_mask.program] = true;
    }
    core_.patched = extent;
  }

  void sum(Word a, Word b, bool carry_in) {
    const SumWithFlags total = sum_with_flags(a, b, carry_in, shape_.word_mask);
    result_ = total.word;
    r_.carry = total.carry;
    r_.overflow = total.overflow;
  }

  void calculate(Id id, Word a, Word b) { result_ = compute_at_width(id, a, b, shape_.word_bits); }

  [[nodiscard]] bool branch_is_taken() {
    switch (info_.id) {
      case Id::Bc: return r_.carry;
      case Id::Bnc: return !r_.carry;
      case Id::Bo: return r_.overflow;
      case Id::Bno: return !r_.overflow;
      case Id::Bi: return std::exchange(r_.interrupted, false);
      case Id::Bni: return !std::exchange(r_.interrupted, false);
      case Id::Bz: return top() == 0;
      case Id::Bnz: return top() != 0;
      case Id::Ba: return Buses(system_, index_).has_word(top());
      case Id::Bna: return !Buses(system_, index_).has_word(top());
      default:
        return compare(info_.id, static_cast<Word>(shape_.as_signed(top(1))),
                       static_cast<Word>(shape_.as_signed(top())));
    }
  }

  void open_loop() {
    const Word count = info_.id == Id::Loop ? top() : 0;
    if (info_.id == Id::Loop && count == 0) {
      target_ = n_;
      return;
    }
    if (r_.lstack.full())
      throw Trap{{}, fmt::format("lstack overflow: at most {} loops can be open", lstack_limit)};
    r_.lstack.push({after_ & shape_.address_mask.program, n_ & shape_.address_mask.program, count, 0});
  }

  void leave_turn() {
    if (r_.lstack.empty()) throw Trap{{}, fmt::format("'{}' with no loop open", mnemonic(opcode_))};
    if (info_.flow != Flow::Discard) target_ = r_.lstack.top().end;
    if (info_.flow != Flow::Continue) r_.lstack.pop();
  }

  void return_to_caller() {
    ends_program_ = r_.cstack.empty();
    if (ends_program_) return;
    const Frame frame = r_.cstack.pop();
    target_ = frame.return_to();
    if (!frame.is_interrupt()) return;
    r_.in_handler = false;
    r_.interrupted = true;
  }

  void transfer() {
    const auto destination = [this] { return info_.operand == Operand::None ? top() : n_; };
    switch (info_.flow) {
      case Flow::Branch:
        if (branch_is_taken()) target_ = n_;
        return;
      case Flow::Call: push_frame(r_, {after_ & shape_.address_mask.program}); [[fallthrough]];
      case Flow::Jump: target_ = destination(); return;
      case Flow::Return: return return_to_caller();
      case Flow::Loop: return open_loop();
      case Flow::Reset: {
        const Address pc = top() & shape_.address_mask.program;
        r_ = {};
        r_.pc = pc;
        return;
      }
      default: return leave_turn();
    }
  }

  bool read_conveyor() {
    const Slot slot = r_.context().conveyor.at(info_.digit);
    result_ = slot.value;
    if (slot.state != Slot::State::Faulty) return slot.state == Slot::State::Ready;
    const auto fault = static_cast<Fault>(slot.value);
    throw Trap{fault,
               fault == Fault::BadRead
                   ? "this conveyor slot was read from past the data memory that is fitted"
                   : fmt::format("{}signed division by zero", fault == Fault::UnsignedDivision ? "un" : "")};
  }

  void rotate() {
    result_ = top(info_.digit);
    for (std::size_t below = info_.digit; below > 0; --below) r_.dstack.top(below) = top(below - 1);
  }

  void use_astack() {
    if (info_.id == Id::Pop && r_.astack.empty())
      throw Trap{{}, "astack underflow: no counter has been pushed"};
    if (info_.id == Id::Pop) return set_counter(r_.astack.pop());
    if (r_.astack.full())
      throw Trap{{}, fmt::format("astack overflow: it holds at most {} counters", astack_limit)};
    r_.astack.push(dc_);
  }

  bool operate() {
    if (info_.flow != Flow::Next) {
      transfer();
      return true;
    }
    switch (info_.id) {
      case Id::Inc: sum(top(), 0, true); break;
      case Id::Dec: sum(top(), ~Word{0}, false); break;
      case Id::Carry: sum(top(), 0, r_.carry); break;
      case Id::Borrow: sum(top(), ~Word{0}, r_.carry); break;
      case Id::Add: sum(top(1), top(), false); break;
      case Id::Sub: sum(top(1), ~top(), true); break;
      case Id::Addi:
      case Id::Addi8:
      case Id::Addi16: sum(top(), n_, false); break;
      case Id::Subi: sum(n_, ~top(), true); break;
      case Id::Lsl:
      case Id::Lsr:
      case Id::Asr:
      case Id::Csl:
      case Id::Csr:
      case Id::And:
      case Id::Or:
      case Id::Xor: calculate(info_.id, top(1), top()); break;
      case Id::Inv:
      case Id::Lsli:
      case Id::Csli:
      case Id::Asri:
      case Id::Andi:
      case Id::Ori:
      case Id::Xori: {
        const WithImmediate same = as_two_operands(info_.id, operand_);
        calculate(same.id, top(), static_cast<Word>(same.b));
        break;
      }
      case Id::Imm8:
      case Id::Imm16:
      case Id::Imm32:
      case Id::Imm64: result_ = n_; break;
      case Id::Copy: result_ = top(info_.digit); break;
      case Id::Rot: rotate(); break;
      case Id::Drop:
      case Id::Ddrop: break;
      case Id::LoopIndex:
        result_ = info_.digit < r_.lstack.depth ? r_.lstack.top(info_.digit).index : 0;
        break;
      case Id::Cv: return read_conveyor();
      case Id::Push:
      case Id::Pop: use_astack(); break;
      case Id::Get: result_ = dc_; break;
      case Id::Index: result_ = dc_ + n_; break;
      case Id::SetCounter: set_counter(top()); break;
      case Id::Move: set_counter(dc_ + n_); break;
      case Id::ReadNext:
        result_ = load(dc_);
        set_counter(dc_ + n_);
        break;
      case Id::Raread: result_ = load(dc_ + top()); break;
      case Id::Rareadi: result_ = load(dc_ + n_); break;
      case Id::Read: load_onto_conveyor(top()); break;
      case Id::Reread: load_onto_conveyor(load(dc_) + top()); break;
      case Id::Rereadi: load_onto_conveyor(load(dc_) + n_); break;
      case Id::Write: store(top(), top(1)); break;
      case Id::Writepre:
        store(dc_ + n_, top());
        set_counter(dc_ + n_);
        break;
      case Id::Writepst:
        store(dc_, top());
        set_counter(dc_ + n_);
        break;
      case Id::Rawrite: store(dc_ + top(), top(1)); break;
      case Id::Rawritei: store(dc_ + n_, top()); break;
      case Id::Rewrite: store(load(dc_) + top(), top(1)); break;
      case Id::Rewritei: store(load(dc_) + n_, top()); break;
      case Id::Writep:
      case Id::Writepo:
      case Id::Writeps: store_program(top(), top(1)); break;
      case Id::Writepi:
      case Id::Writepri:
      case Id::Writepori:
      case Id::Writepsri: store_program(n_, top()); break;
      case Id::Sef:
        if (top() < fault_count) r_.fault_handlers[top()] = top(1) & shape_.address_mask.program;
        break;
      default: return Buses(system_, index_).operate(info_.id, result_);
    }
    return true;
  }

  System& system_;
  const Shape& shape_;
  CoreIndex index_;
  Core& core_;
  Registers& r_;
  const Opcode& info_;
  std::uint8_t opcode_;
  std::int64_t operand_;
  /// The operand, as a word.
  Word n_;
  Address& dc_;
  Address after_;
  /// Set if it does not go on with the next instruction.
  std::optional<Address> target_;
  /// The new top of the dstack, if the instruction leaves any word.
  Word result_ = 0;
  bool ends_program_ = false;
};

/// False if the fault has no handler, or no room for its call.
bool call_fault_handler(System& system, CoreIndex index, const Trap& trap, Address after) {
  Registers& r = system.cores[index].registers;
  const std::optional<Address> handler = trap.fault ? r.fault_handlers[index_of(*trap.fault)] : std::nullopt;
  if (!handler || r.cstack.full()) return false;
  if (trap.fault == Fault::Overflow || trap.fault == Fault::Underflow) r.dstack.depth = 0;
  r.cstack.push({after & system.shape.address_mask.program});
  r.pc = *handler;
  return true;
}

}  // namespace

std::optional<Event> take_turn_or_trap(System& system, CoreIndex index) {
  Core& core = system.cores[index];
  const Address pc = core.registers.pc;
  const Cycle now = system.devices.now();
  if (core.registers.expecting) Buses(system, index).deliver_answers();
  if (core.interruptible() && Buses(system, index).start_handler()) {
    check_for_end(system, index);
    return Event{index, pc, false, false, now};
  }
  const std::optional<Instruction> instruction = core.fetch(system.shape, pc);
  if (!instruction) throw Trap{{}, fmt::format("reserved opcode 0x{:02X}", core.program[pc])};
  // An operand that the end of the image cut off reads as zeros, and the program ends after it.
  if (pc < core.program_end && pc + instruction->size > core.program_end)
    core.program_end = std::min<Address>(pc + instruction->size, core.program.size());
  Execution execution(system, index, *instruction);
  if (!execution.run()) return std::nullopt;
  return Event{index, pc, true, execution.branched(), now};
}

std::optional<Event> take_turn(System& system, CoreIndex index) {
  try {
    return take_turn_or_trap(system, index);
  } catch (const Trap& trap) {
    const Core& core = system.cores[index];
    const Address pc = core.registers.pc;
    const std::optional<Instruction> instruction = core.fetch(system.shape, pc);
    if (!call_fault_handler(system, index, trap, pc + (instruction ? instruction->size : 1))) {
      system.stop = Stop{StopKind::Fault, index, 0, trap.cause};
      return std::nullopt;
    }
    check_for_end(system, index);
    return Event{index, pc, false, false, system.devices.now()};
  }
}

void start(const Shape& shape, Core& core, ByteView program) {
  core.registers = {};
  core.running = true;
  core.program.resize(shape.address_mask.program + 1);
  core.data.resize(shape.address_mask.data + 1);
  core.stored.assign(core.program.size(), false);
  std::ranges::copy(program, core.program.begin());
  core.program_end = program.size();
  core.patched = {0, core.program.size()};
}

void check_for_end(System& system, CoreIndex index) {
  const Core& core = system.cores[index];
  const Address pc = core.registers.pc;
  if (core.holds_program(pc)) return;
  if (pc == 0 || core.holds_program(pc - 1)) return finish(system, index, StopKind::End);
  system.stop =
      Stop{StopKind::Fault, index, 0,
           fmt::format("jump to 0x{:04x}, where no program is: it ends at 0x{:04x}", pc, core.program_end)};
}

std::optional<Event> step(System& system, Cycle limit) {
  if (system.stop && system.stop->kind == StopKind::Input) system.stop.reset();
  while (!system.stop) {
    // A core that waits may still offer or take a word, which frees another. A send needs three rounds at
    // most (offer, take, see it taken), so only after three idle rounds is every core sure to be stuck.
    const std::size_t count = system.cores.size();
    for (std::size_t turn = 0; turn < 3 * count && !system.stop; ++turn) {
      const CoreIndex index = system.next_core;
      if (index == 0) {
        if (system.cycles >= limit) return std::nullopt;
        system.devices.advance_to(system.cycles);
      }
      system.next_core = index + 1 == count ? 0 : index + 1;
      if (!system.cores[index].running) continue;
      if (const auto event = take_turn(system, index)) return event;
      // A lone core needs no more tries, unless it may take its own word.
      if (count == 1 && system.cores[0].registers.context().offer.untaken == 0) break;
    }
    if (!system.stop) wait_or_stop(system, limit);
  }
  return std::nullopt;
}

}  // namespace asmkit::core0
