#include "emu/draft/processor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "emu/draft/machine.hpp"
#include "isa/core0/arithmetic.hpp"

namespace asmkit::draft {
namespace {

// core0-draft takes no board: it always has these two devices.
constexpr unsigned console_bus = 0;
constexpr core0::BusMask console_mask = core0::mask_of(console_bus);
constexpr core0::BusMask exit_mask = core0::mask_of(1);

}  // namespace

Processor::Processor(const Image& image, Console& console) : image_(&image), console_(&console) {
  for (const Memory each : all_memories)
    mask_[each] = static_cast<Word>(std::bit_ceil(image.board_cells(each)) - 1);
  fitted_words_ = image.board_cells(Memory::Data);
  data_.resize(fitted_words_);
  for (Address address = 0; address < image.cells(Memory::Data); ++address)
    data_[address] = static_cast<Word>(image.cell(Memory::Data, address));
  stop_if_at_end();
}

Processor::Word& Processor::memory(Word address) {
  address &= mask_.data;
  if (address >= fitted_words_)
    give_up(StopKind::Fault,
            fmt::format("data address 0x{:x} is past the {} words that are fitted", address, fitted_words_));
  return data_[address];
}

void Processor::stop_if_at_end() {
  if (pc_ == image_->cells(Memory::Program) && !stop()) finish(StopKind::End);
}

void Processor::push_frame(Word return_to, bool interrupt) {
  if (cstack_.full())
    give_up(StopKind::Fault, fmt::format("cstack overflow: calls nest at most {} deep", core0::cstack_limit));
  cstack_.push({return_to, dc_, tstack_.depth, interrupt});
}

void Processor::receive_input() {
  conveyor().push({console_->peek(octets_taken_++).value_or(0)});
  conveyor().push({console_bus});
}

void Processor::check_stacks(const Row& row, std::uint8_t digit) const {
  const std::size_t takes = row.takes + (row.stack_need == StackNeed::ReachesDown ? digit : 0U);
  if (dstack_.depth < takes)
    give_up(StopKind::Fault, fmt::format("dstack underflow: this needs {}, and it holds {}",
                                         count_of(takes, "word"), dstack_.depth));
  if (row.leaves > row.takes && dstack_.full())
    give_up(StopKind::Fault, fmt::format("dstack overflow: it holds at most {} words", core0::dstack_limit));
  if (row.stack_need == StackNeed::PushesTstack && tstack_.full())
    give_up(StopKind::Fault, fmt::format("tstack overflow: it holds at most {} words", tstack_limit));
  if (row.stack_need == StackNeed::IndexesTstack && digit >= tstack_.depth)
    give_up(StopKind::Fault, "the tstack holds only " + count_of(tstack_.depth, "word"));
}

Event Processor::execute() {
  Event event{0, pc_};
  if (pc_ >= image_->cells(Memory::Program))
    give_up(StopKind::Fault, fmt::format("jump to 0x{:04x}, where no program is", pc_));
  const std::uint8_t opcode = image_->octets.program[pc_];
  const Row* row = row_of(opcode);
  if (console_enabled_ && !in_handler_ && (row == nullptr || row->id != Id::Recv) &&
      console_->peek(octets_taken_)) {
    push_frame(pc_, true);
    in_handler_ = true;
    pc_ = console_handler_;
    receive_input();
    stop_if_at_end();
    return {0, event.address, false};
  }
  if (row == nullptr) give_up(StopKind::Fault, fmt::format("reserved opcode 0x{:02X}", opcode));
  const auto digit = static_cast<std::uint8_t>(opcode - row->opcode);
  check_stacks(*row, digit);
  if (row->id == Id::Ret && cstack_.empty()) {
    finish(StopKind::Return);
    return event;
  }
  const bool transfers = row->flow != Flow::Next;
  const std::optional<Word> target = transfers ? transfer(*row) : std::nullopt;
  const Word result = transfers ? 0 : operate(*row, digit);
  dstack_.depth = dstack_.depth - row->takes + row->leaves;
  if (row->leaves > 0) dstack_.top() = result;
  event.branched = target.has_value();
  pc_ = target ? *target & mask_.program : pc_ + 1;
  if (Loop& loop = lstack_.top(); !lstack_.empty() && pc_ == loop.end) {
    if (++loop.index == loop.count) {
      lstack_.pop();
    } else {
      pc_ = loop.first;
      dc_[0].address = loop.dc0;
    }
  }
  stop_if_at_end();
  return event;
}

std::optional<Processor::Word> Processor::transfer(const Row& row) {
  const Word target = row.takes_next ? memory(dc_[0].address) : top();
  if (row.takes_next) move(dc_[0], dc_[0].address + 1);
  const auto when = [target](bool taken) { return taken ? std::optional(target) : std::nullopt; };
  switch (row.id) {
    case Id::Ret: {
      const Frame frame = cstack_.pop();
      dc_ = frame.dc;
      tstack_.depth = frame.tstack_depth;
      in_handler_ = in_handler_ && !frame.interrupt;
      return frame.return_to;
    }
    case Id::Calli:
    case Id::Call: push_frame(pc_ + 1, false); return target;
    case Id::Jmpi:
    case Id::Jmp: return target;
    case Id::Jc:
    case Id::Jnc: return when(carry_ == (row.id == Id::Jc));
    case Id::Jo:
    case Id::Jno: return when(overflow_ == (row.id == Id::Jo));
    case Id::Loopi:
    case Id::Loop: {
      const Word count = top(row.id == Id::Loop ? 1 : 0);
      if (count != 0 && lstack_.full())
        give_up(StopKind::Fault,
                fmt::format("lstack overflow: at most {} loops can be open", core0::lstack_limit));
      if (count != 0) lstack_.push({pc_ + 1, target & mask_.program, count, 0, dc_[0].address});
      return when(count == 0);
    }
    default: return when(core0::compare(*row.same_as, top(1), top()));
  }
}

Processor::Word Processor::sum(Word a, Word b, bool carry_in) {
  const std::uint64_t wide = std::uint64_t{a} + b + (carry_in ? 1 : 0);
  const auto result = static_cast<Word>(wide);
  carry_ = wide != result;
  overflow_ = (((a ^ result) & (b ^ result)) >> 31) != 0;
  return result;
}

Processor::Word Processor::calculate(const Row& row, Word a, Word b) {
  const Word result = core0::compute(*row.same_as, a, b);
  // A shift overflows if it loses a 1, so that shifting back gives another word.
  if (row.id == Id::Lsl) overflow_ = core0::compute(core0::Id::Lsr, result, b) != a;
  if (row.id == Id::Lsr || row.id == Id::Asr) overflow_ = core0::compute(core0::Id::Lsl, result, b) != a;
  return result;
}

void Processor::multiply_or_divide(Id id, Word a, Word b) {
  const bool is_signed = id == Id::Mul || id == Id::Div;
  const std::int64_t x = is_signed ? sign_extend(a, 32) : a;
  const std::int64_t y = is_signed ? sign_extend(b, 32) : b;
  if (id == Id::Mul || id == Id::Mulu) {
    const std::uint64_t product = static_cast<std::uint64_t>(x) * static_cast<std::uint64_t>(y);
    conveyor().push({static_cast<Word>(product)});
    conveyor().push({static_cast<Word>(product >> 32)});
  } else if (b == 0) {
    // The fault comes only when one of the two results is read.
    conveyor().push({0, core0::Slot::State::Faulty});
    conveyor().push({0, core0::Slot::State::Faulty});
  } else {
    conveyor().push({static_cast<Word>(x / y)});
    conveyor().push({static_cast<Word>(x % y)});
  }
}

Processor::Word Processor::operate(const Row& row, std::uint8_t digit) {
  if (row.same_as) return calculate(row, top(1), top());
  Counter& dc = dc_[digit % dc_.size()];
  Word result = 0;
  switch (row.id) {
    case Id::Inc: return sum(top(), 0, true);
    case Id::Dec: return sum(top(), ~Word{0}, false);
    case Id::Carry: return sum(top(), 0, carry_);
    case Id::Borrow: return sum(top(), ~Word{0}, carry_);
    case Id::Add:
    case Id::Addc: return sum(top(1), top(), row.id == Id::Addc && carry_);
    case Id::Sub:
    case Id::Subc: return sum(top(1), ~top(), row.id == Id::Sub || carry_);
    case Id::Mul:
    case Id::Mulu:
    case Id::Div:
    case Id::Divu: multiply_or_divide(row.id, top(1), top()); break;
    case Id::Inv: return ~top();
    case Id::Dup: return top();
    case Id::Copy: return top(digit + 1U);
    case Id::Rot:
      result = top(digit + 1U);
      for (std::size_t below = digit + 1U; below > 0; --below) dstack_.top(below) = top(below - 1);
      break;
    case Id::Tcopy:
    case Id::Tpush: tstack_.push(top()); return top();
    case Id::Tread: return tstack_.top(digit);
    case Id::Twrite: tstack_.top(digit) = top(); break;
    case Id::Cv:
      if (conveyor().at(digit).state == core0::Slot::State::Faulty)
        give_up(StopKind::Fault, "division by zero");
      return static_cast<Word>(conveyor().at(digit).value);
    case Id::Index: return digit < lstack_.depth ? lstack_.top(digit).index : 0;
    case Id::Get: return dc.address;
    case Id::Setf:
    case Id::Setb: dc = {top() & mask_.data, row.id == Id::Setb}; break;
    case Id::Rread: return memory(dc.address + top());
    case Id::Reads: return memory(top());
    case Id::Reada: conveyor().push({memory(top())}); break;
    case Id::Read:
      result = memory(dc.address);
      move(dc, dc.address + 1);
      break;
    case Id::WriteNext:
      memory(dc.address - (dc.backwards ? 1 : 0)) = top();
      move(dc, dc.backwards ? dc.address - 1 : dc.address + 1);
      break;
    case Id::Rwrite: memory(dc.address + top()) = top(1); break;
    case Id::Write: memory(top()) = top(1); break;
    default: return use_buses(row.id);
  }
  return result;
}

void Processor::send(Word word) {
  if ((selected_ & ~(console_mask | exit_mask)) != 0)
    give_up(StopKind::Deadlock, "it waits to send to a bus where nothing is connected");
  if ((selected_ & console_mask) != 0) console_->put(octets_sent_++, static_cast<std::uint8_t>(word));
  if ((selected_ & exit_mask) != 0) finish(StopKind::Exit, static_cast<std::uint8_t>(word));
}

Processor::Word Processor::use_buses(Id id) {
  const bool console_selected = (selected_ & console_mask) != 0;
  if (id == Id::Recv || id == Id::In) {
    if (!console_selected) give_up(StopKind::Deadlock, "it waits for input, and the console is not selected");
    if (!console_->await(octets_taken_)) give_up(StopKind::Input);
  }
  switch (id) {
    case Id::Seb: selected_ = core0::mask_of(top()); break;
    case Id::Slb:
      // The high half chooses a group of 16 buses, and the low half is a mask within it.
      if (const Word group = top() >> 16; group < core0::bus_count / 16)
        selected_ |= (top() & 0xFFFF) << (16 * group);
      break;
    case Id::Ien: console_enabled_ = console_enabled_ || console_selected; break;
    case Id::Idi: console_enabled_ = false; break;
    case Id::Iset: console_handler_ = console_selected ? top() & mask_.program : console_handler_; break;
    case Id::Send: send(top()); break;
    case Id::Recv: receive_input(); break;
    case Id::In:
      for (Word address = top(), octet = 0; octet != '\n' && console_->await(octets_taken_); ++address) {
        octet = console_->peek(octets_taken_).value_or(0);
        memory(address) = octet;
        ++octets_taken_;
      }
      break;
    case Id::Out:
      if (top(1) > fitted_words_)
        give_up(StopKind::Fault, fmt::format("a stream of {} words is longer than data memory", top(1)));
      for (Word i = 0; i < top(1) && !stop(); ++i) send(memory(top() + i));
      break;
    // The rest do nothing on a lone core, or push 0: p0, and getp and geta for its permission and address.
    default: break;
  }
  return 0;
}

std::unique_ptr<Machine> make_machine(const Image& image, Console& console,
                                      const MachineOptions& /*options*/) {
  return std::make_unique<Processor>(image, console);
}

}  // namespace asmkit::draft
