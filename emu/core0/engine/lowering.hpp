#pragma once

#include "emu/core0/engine/builder.hpp"
#include "emu/core0/engine/probes.hpp"

namespace asmkit::core0 {

/// Where control goes after an instruction.
struct Onward {
  ir::Value address;
  /// False after `break` and `discard`, which end no turn of a loop.
  bool arrives = true;
  /// If set, it goes to `address` only if this holds, and otherwise to the next instruction.
  std::optional<ir::Condition> condition{};
  /// If this is not 0, a bus has been used in a way that the engine must look at.
  ir::Value must_leave{};
};

/// Says what each instruction means, in the intermediate form.
class Lowering {
 public:
  Lowering(const Shape& shape, const ir::Context& context, const Probes& probes, ir::Builder& builder)
      : shape_(shape),
        context_(context),
        r_(*context.registers),
        own_(r_.contexts[(builder.key() & ir::in_handler) != 0 ? 1 : 0]),
        probes_(probes),
        b_(builder) {}

  /// False for what is always left to the stepper.
  static bool can_lower(const Opcode& info);
  /// True for those of the rest that use no bus.
  static bool is_private(const Opcode& info);
  static ir::Needs needs_of(const Opcode& info);
  /// A `loop` is lowered as if it had turns: its `Onward` tells when it has none, and must be closed again.
  Onward lower(const Instruction& instruction, Address address);

 private:
  ir::Value top(int below = 0) { return b_.get(b_.in_stack(ir::Area::Dstack, below)); }
  ir::Value plus(ir::Value a, ir::Value b) { return b_.calculate(ir::Code::Add, a, b); }
  ir::Value in_memory(Memory memory, ir::Value address);
  /// Leaves the instruction to the stepper if no memory is fitted there.
  void check_fitted(ir::Value address);
  ir::Value load(ir::Value address);
  void store(ir::Value address, ir::Value word);
  void enqueue(ir::Value word);
  ir::Value read_conveyor(std::size_t age);
  ir::Value calculate(const Instruction& instruction);
  void use_memory(const Opcode& info, ir::Value n);
  void select(Id id);
  /// For `expect`. False if this is no word that the trace can see to by itself.
  bool ask_coprocessor();
  void serve(const Opcode& info);
  void operate(const Instruction& instruction);
  ir::Condition branch_condition(const Opcode& info);
  void transfer(const Instruction& instruction, Address after);

  const Shape& shape_;
  const ir::Context& context_;
  Registers& r_;
  /// The main program's or the handlers'.
  Context& own_;
  const Probes& probes_;
  ir::Builder& b_;
  /// What the path has put on the conveyor, newest last.
  std::vector<ir::Value> enqueued_;
  /// Of the instruction that is under way: the new top of the dstack, and what comes next.
  ir::Value result_;
  Onward onward_;
};

}  // namespace asmkit::core0
