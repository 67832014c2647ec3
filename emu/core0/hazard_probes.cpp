#include "emu/core0/engine/builder.hpp"
#include "emu/core0/hazard_monitor.hpp"
#include "isa/core0/hazards.hpp"

// The monitor's part in translated code. That code reports nothing: it keeps the monitor's state as `check`
// would, and leaves to the stepper each instruction for which `check` might have something new to say.

namespace asmkit::core0 {

using ir::Builder;
using ir::Code;
using ir::constant;
using ir::Value;

bool HazardMonitor::prepare_for_engine(const Core& core, std::vector<Address>& barriers) {
  interruptible_ = core.registers.enabled != 0 && !core.registers.in_handler ? ~Word{0} : 0;
  if (skipped_loop_ && last_cause(Warning::ZeroLoop, *skipped_loop_) == unreported)
    barriers.push_back(skipped_end_);
  return started_;
}

void HazardMonitor::check_after_engine(const Core& core, const Report& report) {
  if (skipped_loop_ && core.registers.pc == skipped_end_)
    report_once({Warning::ZeroLoop, *skipped_loop_}, report);
}

bool HazardMonitor::translate_checks(Builder& b, const Shape& shape, const Core& core,
                                     const Instruction& instruction, Address address) {
  const Opcode& info = instruction.info();
  const auto get = [&b](const Word& variable) { return b.get(Builder::variable(variable)); };
  const auto top = [&b] { return b.get(b.in_stack(ir::Area::Dstack)); };
  // `unreported` has all bits set, and these kinds' cause is 0.
  const auto decline_if_new = [&](Warning kind, Value found) {
    if (!found.is(0))
      b.decline_if(ir::nonzero(b.calculate_wide(Code::And, found, b.peek(last_cause(kind, address)))));
  };

  if (info.hazard) decline_if_new(*info.hazard, constant(1));
  if (info.id == Id::Loop) b.decline_if(ir::equal(top(), constant(0)));
  if (info.has(Trait::ConveyorLoad)) decline_if_new(Warning::LoadAfterLoad, get(after_load_));
  if (info.has(Trait::UsesWordAtDc)) {
    const Value in_memory = b.load(b.data(), get(core.registers.dc[info.digit]));
    const Value changed = b.calculate(Code::Xor, in_memory, get(copies_[info.digit].word));
    decline_if_new(Warning::StaleDc, b.calculate(Code::Or, changed, get(copies_[info.digit].is_missing)));
  }
  if (const auto kind = hazard_if_interrupted(info)) {
    const Value is_new = b.calculate_wide(Code::Xor, b.peek(last_cause(*kind, address)), b.peek(enabled_at_));
    b.decline_if(ir::nonzero(b.calculate_wide(Code::And, is_new, b.peek(interruptible_))));
  }
  if (info.id == Id::Discard) {
    const Value end = b.get(b.in_stack(ir::Area::Lstack, 0, offsetof(Loop, end)));
    decline_if_new(Warning::DiscardLast,
                   b.calculate(Code::Less, b.calculate(Code::Xor, end, constant(address + 1)), constant(1)));
  }

  if (info.id == Id::Rawrite && top().is_result) b.decline_if(ir::equal(top(), constant(0)));
  if (info.id == Id::Rawrite) return top().is(0);
  if (info.id == Id::Rawritei) return instruction.operand == 0;
  if (info.id == Id::Writepst)
    return (static_cast<Address>(instruction.operand) & shape.address_mask.data) != 0;
  return info.has(Trait::SetsDc);
}

void HazardMonitor::translate_updates(Builder& b, const Core& core, const Opcode& info, bool renews_copy) {
  b.set(Builder::variable(after_load_), constant(info.has(Trait::ConveyorLoad) ? 1 : 0));
  if (!renews_copy) return;
  const Value dc = b.get(Builder::variable(core.registers.dc[info.digit]));
  b.set(Builder::variable(copies_[info.digit].word), b.load(b.data(), dc));
  b.set(Builder::variable(copies_[info.digit].is_missing), constant(0));
}

}  // namespace asmkit::core0
