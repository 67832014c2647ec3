#include "emu/core0/engine/lowering.hpp"

#include "emu/core0/engine/bus_server.hpp"
#include "emu/core0/engine/calculation.hpp"
#include "emu/devices/built_in.hpp"

// This file must agree with stepper.cpp. As there, an instruction makes all its checks before it changes
// anything, so that it can still be left to the stepper if one fails.

namespace asmkit::core0 {

using ir::Area;
using ir::Code;
using ir::constant;
using ir::Value;

bool Lowering::can_lower(const Opcode& info) { return is_private(info) || BusServer::serves(info.id); }

bool Lowering::is_private(const Opcode& info) {
  if (info.id == Id::Reserved || info.program != ProgramAccess::Untouched) return false;
  return !info.has(Trait::Control) || info.has(Trait::SetsSelection);
}

ir::Needs Lowering::needs_of(const Opcode& info) {
  ir::Needs needs{.budget = 1};
  const auto need = [&needs](Area stack, int least, int room) {
    needs.least[index_of(stack)] = least;
    needs.room[index_of(stack)] = room;
  };
  need(Area::Dstack, info.takes, info.leaves - info.takes);
  if (info.flow == Flow::Call) need(Area::Cstack, 0, 1);
  if (info.flow == Flow::Return) need(Area::Cstack, 1, 0);
  if (info.id == Id::Push) need(Area::Astack, 0, 1);
  if (info.id == Id::Pop) need(Area::Astack, 1, 0);
  if (info.flow == Flow::Loop) need(Area::Lstack, 0, 1);
  if (info.flow == Flow::Break || info.flow == Flow::Continue || info.flow == Flow::Discard)
    need(Area::Lstack, 1, 0);
  // The spare entry below the outermost loop has the index 0.
  if (info.id == Id::LoopIndex) need(Area::Lstack, info.digit, 0);
  return needs;
}

Value Lowering::in_memory(Memory memory, Value address) {
  return b_.wrap(address, shape_.address_mask[memory]);
}

void Lowering::check_fitted(Value address) {
  if (shape_.fitted.data <= shape_.address_mask.data)
    b_.decline_if(ir::at_most(constant(shape_.fitted.data), in_memory(Memory::Data, address)));
}

Value Lowering::load(Value address) {
  check_fitted(address);
  return b_.load(b_.data(), address);
}

void Lowering::store(Value address, Value word) {
  check_fitted(address);
  for (const Address watched : probes_.watched)
    b_.decline_if(ir::equal(in_memory(Memory::Data, address), constant(watched)));
  if (probes_.in_company) {
    const Value overwritten = b_.load(b_.data(), address);
    b_.log(in_memory(Memory::Data, address), overwritten);
  }
  b_.store(b_.data(), address, word);
}

void Lowering::enqueue(Value word) {
  const ir::Cell newest = ir::Builder::variable(own_.conveyor.newest);
  b_.set(newest, b_.calculate_wide(Code::Add, b_.get(newest), constant(1)));
  b_.store({own_.conveyor.words.data(), conveyor_slots - 1}, b_.get(newest), word);
  enqueued_.push_back(word);
}

Value Lowering::read_conveyor(std::size_t age) {
  if (age < enqueued_.size()) return enqueued_[enqueued_.size() - 1 - age];
  const Value newest = b_.get(ir::Builder::variable(own_.conveyor.newest));
  const Value number = b_.calculate_wide(Code::Add, newest, constant(Word{0} - age));
  b_.decline_if(ir::equal(b_.load({own_.conveyor.unready.data(), conveyor_slots - 1}, number), number));
  return b_.load({own_.conveyor.words.data(), conveyor_slots - 1}, number);
}

Value Lowering::calculate(const Instruction& instruction) {
  const Opcode& info = instruction.info();
  const WithImmediate same = as_two_operands(info.id, instruction.operand);
  const Value a = top(info.takes - 1);
  const Value b = info.takes == 2 ? top() : constant(static_cast<Word>(same.b) & shape_.word_mask);
  if (same.id == Id::Subi) return b_.sum(Code::Sub, b, a);
  const Code code = ir::code_of(same.id);
  return info.has(Trait::SetsFlags) ? b_.sum(code, a, b) : b_.calculate(code, a, b);
}

/// The instructions that name a data counter. Each adds to it either its operand or the top of the dstack.
void Lowering::use_memory(const Opcode& info, Value n) {
  const ir::Cell counter = ir::Builder::variable(r_.dc[info.digit]);
  const Value dc = b_.get(counter);
  const auto move_to = [&](Value address) { b_.set(counter, in_memory(Memory::Data, address)); };
  const auto offset = [&] { return info.operand == Operand::None ? top() : n; };
  switch (info.id) {
    case Id::Get: result_ = dc; break;
    case Id::Index: result_ = plus(dc, n); break;
    case Id::SetCounter: move_to(top()); break;
    case Id::Raread:
    case Id::Rareadi: result_ = load(plus(dc, offset())); break;
    case Id::Reread:
    case Id::Rereadi: {
      const Value base = load(dc);
      enqueue(load(plus(base, offset())));
      break;
    }
    case Id::Rawrite:
    case Id::Rawritei: {
      const Value address = plus(dc, offset());
      store(address, top(info.takes - 1));
      break;
    }
    case Id::Rewrite:
    case Id::Rewritei: {
      const Value base = load(dc);
      const Value address = plus(base, offset());
      store(address, top(info.takes - 1));
      break;
    }
    case Id::Push:
      b_.grow(Area::Astack, 1);
      b_.set(b_.in_stack(Area::Astack), dc);
      break;
    case Id::Pop:
      move_to(b_.get(b_.in_stack(Area::Astack)));
      b_.grow(Area::Astack, -1);
      break;
    default:
      if (info.id == Id::ReadNext) result_ = load(dc);
      if (info.id == Id::Writepre) store(plus(dc, n), top());
      if (info.id == Id::Writepst) store(dc, top());
      move_to(plus(dc, n));
  }
}

void Lowering::select(Id id) {
  const bool by_mask = id == Id::SetBuses || id == Id::Sel;
  // No bus lies beyond the first word of a mask: `0 - (s < 1)` keeps all of it or none.
  const Value in_first_word =
      b_.calculate(Code::Sub, constant(0), b_.calculate(Code::Less, top(), constant(1)));
  const Value named =
      by_mask ? b_.calculate(Code::And, top(1), in_first_word) : b_.calculate(Code::Lsl, constant(1), top());
  const Value before = id == Id::Seb || id == Id::SetBuses ? constant(0) : b_.peek(r_.selected);
  const Value with_named = b_.calculate(Code::Or, before, named);
  b_.poke(r_.selected, id == Id::Usb ? b_.calculate(Code::Xor, with_named, named) : with_named);
}

bool Lowering::ask_coprocessor() {
  using ir::Builder;
  if (!probes_.coprocessor || !top().is(probes_.coprocessor->bus)) return false;
  const UnfinishedRequest& request = own_.requests[probes_.coprocessor->bus];
  const ir::Cell count = Builder::variable(request.count);
  const Value word = top(1);
  const Value multiply = constant(index_of(devices::Calculation::Multiply));
  const bool names_calculation =
      !word.is_result && word.number <= index_of(devices::Calculation::RemainderUnsigned);
  if (b_.get(count).is_result) {
    // What looks like the start of a request nearly always is.
    if (!names_calculation) return false;
    b_.decline_if(ir::nonzero(b_.get(count)));
    b_.learn(count, constant(0));
  }
  const Word earlier = b_.get(count).number;
  if (earlier == 0 && !names_calculation) return false;
  if (earlier < request.words.size()) {
    b_.set(Builder::variable(request.words[earlier]), word);
    b_.set(count, constant(earlier + 1));
    enqueue(constant(0));
  } else if (b_.get(Builder::variable(request.words[0])) == multiply) {
    b_.set(count, constant(0));
    enqueue(b_.calculate(Code::Multiply, word, b_.get(Builder::variable(request.words[1]))));
  } else {
    return false;
  }
  const ir::Cell sent = Builder::variable(probes_.coprocessor->tally->count);
  b_.set(sent, b_.calculate_wide(Code::Add, b_.get(sent), constant(1)));
  b_.set(Builder::variable(probes_.coprocessor->tally->last), word);
  return true;
}

void Lowering::serve(const Opcode& info) {
  if (info.id == Id::Expect && ask_coprocessor()) return;
  b_.release_variables();
  const Value a = info.takes > 0 ? top() : Value{};
  const Value b = info.takes > 1 ? top(1) : Value{};
  const ir::Service service{info.id, static_cast<std::uint16_t>(b_.progress.cycles)};
  result_ = b_.add({.code = Code::Serve, .a = a, .b = b, .service = service});
  b_.decline_if(ir::equal(result_, constant(BusServer::declined)));
  if (info.slots > 0) enqueued_.clear();
  if (info.flow == Flow::Next) onward_.must_leave = result_;
}

void Lowering::operate(const Instruction& instruction) {
  const Opcode& info = instruction.info();
  const Value n = constant(static_cast<Word>(instruction.operand) & shape_.word_mask);
  if (info.has(Trait::SetsSelection)) return select(info.id);
  if (info.has(Trait::Control)) return serve(info);
  if (info.has(Trait::ReadsDc | Trait::SetsDc)) return use_memory(info, n);
  if (info.operation) result_ = calculate(instruction);
  if (info.has(Trait::PushesOperand)) result_ = n;
  switch (info.id) {
    case Id::Carry:
    case Id::Borrow: {
      const Value carry = b_.carry();
      const Value a = top();
      result_ = info.id == Id::Carry ? b_.sum(Code::Add, a, carry)
                                     : b_.sum(Code::Sub, a, b_.calculate(Code::Xor, carry, constant(1)));
      break;
    }
    case Id::Copy: result_ = top(info.digit); break;
    case Id::Rot:
      result_ = top(info.digit);
      for (int below = info.digit; below > 0; --below)
        b_.set(b_.in_stack(Area::Dstack, below), top(below - 1));
      break;
    case Id::LoopIndex: result_ = b_.get(b_.in_stack(Area::Lstack, info.digit, offsetof(Loop, index))); break;
    case Id::Cv: result_ = read_conveyor(info.digit); break;
    case Id::Read: enqueue(load(top())); break;
    case Id::Write: {
      const Value address = top();
      store(address, top(1));
      break;
    }
    default: break;
  }
}

ir::Condition Lowering::branch_condition(const Opcode& info) {
  if (info.operation)
    return {
        {*info.operation}, top(info.takes - 1), info.takes == 2 ? top() : constant(0), context_.word_octets};
  if (info.has(Trait::ReadsCarry)) result_ = b_.carry();
  if (info.has(Trait::ReadsOverflow)) result_ = b_.overflow();
  if (info.has(Trait::Control)) serve(info);
  const bool if_set = info.id == Id::Bc || info.id == Id::Bo || info.id == Id::Ba;
  return if_set ? ir::nonzero(result_) : ir::nonzero(result_).opposite();
}

void Lowering::transfer(const Instruction& instruction, Address after) {
  const Opcode& info = instruction.info();
  const auto loop = [this](std::size_t field) { return b_.in_stack(Area::Lstack, 0, field); };
  if (is_address(info.operand))
    onward_.address = constant(static_cast<Word>(instruction.operand) & shape_.address_mask.program);
  if (info.has(Trait::TakesCodeAddress)) onward_.address = in_memory(Memory::Program, top());
  switch (info.flow) {
    case Flow::Jump: break;
    case Flow::Branch: onward_.condition = branch_condition(info); break;
    case Flow::Call:
      // A passage names its callee, which is the pc once any turn of a loop has been counted.
      if (probes_.stretches != nullptr)
        b_.decline_if(ir::equal(b_.get(loop(offsetof(Loop, end))), onward_.address));
      b_.grow(Area::Cstack, 1);
      b_.set(b_.in_stack(Area::Cstack), constant(after));
      break;
    case Flow::Return:
      onward_.address = b_.get(b_.in_stack(Area::Cstack));
      b_.decline_if({{Id::Bles}, onward_.address, constant(0)});  // an interrupt's frame is negative
      b_.grow(Area::Cstack, -1);
      break;
    case Flow::Loop:
      b_.grow(Area::Lstack, 1);
      b_.set(loop(offsetof(Loop, first)), constant(after));
      b_.set(loop(offsetof(Loop, end)), onward_.address);
      b_.set(loop(offsetof(Loop, count)), info.id == Id::Loop ? top() : constant(0));
      b_.set(loop(offsetof(Loop, index)), constant(0));
      onward_.condition = ir::equal(info.id == Id::Loop ? top() : constant(1), constant(0));
      break;
    default:
      if (info.flow != Flow::Discard) onward_.address = b_.get(loop(offsetof(Loop, end)));
      onward_.arrives = info.flow == Flow::Continue;
      if (!onward_.arrives) b_.grow(Area::Lstack, -1);
  }
}

Onward Lowering::lower(const Instruction& instruction, Address address) {
  const Opcode& info = instruction.info();
  const Address after = address + instruction.size;
  onward_ = {constant(after)};
  if (info.flow == Flow::Next) {
    operate(instruction);
  } else {
    transfer(instruction, after);
  }
  b_.grow(Area::Dstack, info.leaves - info.takes);
  if (info.leaves > 0) b_.set(b_.in_stack(Area::Dstack), result_);
  return onward_;
}

}  // namespace asmkit::core0
