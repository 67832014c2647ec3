#include "emu/core0/core.hpp"

#include <fmt/format.h>

namespace asmkit::core0 {

Word read_data(const Shape& shape, const Core& core, Address address) {
  address &= shape.address_mask.data;
  if (address < shape.fitted.data) return core.data[address];
  throw Trap{Fault::BadRead, fmt::format("read of data address 0x{:x}, past the {} words that are fitted",
                                         address, shape.fitted.data)};
}

void check_writable(const Shape& shape, Address address) {
  address &= shape.address_mask.data;
  if (address >= shape.fitted.data) {
    throw Trap{{},
               fmt::format("write to data address 0x{:x}, past the {} words that are fitted", address,
                           shape.fitted.data)};
  }
}

void write_data(const Shape& shape, Core& core, Address address, Word value) {
  check_writable(shape, address);
  core.data[address & shape.address_mask.data] = value;
}

void push_frame(Registers& registers, Frame frame) {
  if (registers.cstack.full())
    throw Trap{{}, fmt::format("cstack overflow: calls nest at most {} deep", cstack_limit)};
  registers.cstack.push(frame);
}

bool end_any_turn(const Shape& shape, Registers& registers) {
  Loop& loop = registers.lstack.top();
  if (registers.pc != loop.end) return false;
  loop.index = (loop.index + 1) & shape.word_mask;
  const bool goes_on = loop.count == 0 || loop.index != loop.count;
  if (goes_on) {
    registers.pc = loop.first;
  } else {
    registers.lstack.pop();
  }
  return goes_on;
}

void halt(Core& core) {
  core.running = false;
  for (Context& context : core.registers.contexts) context.abandon_transfers();
}

}  // namespace asmkit::core0
