#include "emu/tml/arithmetic.hpp"

#include "emu/tml/built_ins.hpp"

// The letters that name an instruction's operands are explained at `Form::operands`.

namespace asmkit::tml {
namespace {

void set_product(const Instruction& instruction, Memories& memories) {
  const Form& form = *instruction.form;
  std::int64_t product = 0;
  if (form.has('s')) {
    product = memories.variable(instruction, 's') *
              (form.has('f') ? memories.variable(instruction, 'f') : sign_extend(instruction['w'], 16));
  } else {
    product = (memories.get(built_in::product_high) << 16) | (memories.get(built_in::product_low) & 0xFFFF);
  }
  const bool to_the_left = form.id == Id::MultiplyLeft || form.id == Id::ProductLeft;
  product = to_the_left ? product << instruction['n'] : product >> instruction['n'];
  memories.set(built_in::product_low, product);
  memories.set(built_in::product_high, product >> 16);
}

void assign(const Instruction& instruction, Memories& memories) {
  const Form& form = *instruction.form;
  const Memory space = form.space == "dm" ? Memory::Data : Memory::Program;
  const Word pointer = memories.word(Memory::Data, instruction['p']);
  const std::int64_t old = memories.variable(instruction, 'd');
  std::int64_t value = memories.source_or(instruction, 'i');
  switch (form.id) {
    case Id::Negate: value = -value; break;
    case Id::Add: value = old + value; break;
    case Id::Subtract: value = old - value; break;
    case Id::Srb: value = (old & instruction['a']) | instruction['o']; break;
    case Id::ShiftRight: value = old >> instruction['n']; break;
    case Id::ShiftLeft: value = old << instruction['n']; break;
    case Id::Widen: value <<= instruction['n']; break;
    case Id::Divide: value = old / memories.variable(instruction, 'f'); break;
    case Id::Load: value = memories.load(space, pointer, form.wide); break;
    default: break;
  }
  if (form.id == Id::Store) {
    memories.store(space, pointer, form.wide, value);
  } else {
    memories.store(Memory::Data, instruction['d'], form.wide, value);
  }
  if (form.increments) {
    memories.store(Memory::Data, instruction['p'], false,
                   memories.variable(instruction, 'p') + (form.wide ? 2 : 1));
  }
}

}  // namespace

void compute(const Instruction& instruction, Memories& memories) {
  switch (instruction.form->id) {
    case Id::MultiplyRight:
    case Id::MultiplyLeft:
    case Id::ProductRight:
    case Id::ProductLeft: set_product(instruction, memories); break;
    default: assign(instruction, memories);
  }
}

}  // namespace asmkit::tml
