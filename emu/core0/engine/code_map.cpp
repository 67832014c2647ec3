#include "emu/core0/engine/code_map.hpp"

#include <algorithm>

namespace asmkit::core0 {

bool CodeMap::cover(Address address) {
  // Code at higher addresses is left to the stepper, which bounds the engine's tables.
  constexpr Address most = Address{1} << 22;
  const Address wanted =
      std::min({std::bit_ceil(address + 2 * longest_instruction), most, Address{core_.program.size()}});
  if (wanted <= size()) return false;
  marks_.resize(wanted);
  for (const auto& loop : loop_firsts_) {
    if (loop.first < size()) marks_[loop.first].loop_end = true;
  }
  return true;
}

std::optional<Instruction> CodeMap::take_instruction(Address address) {
  if (address >= size()) return std::nullopt;
  const auto instruction = core_.fetch(shape_, address);
  // Only the stepper knows how a program runs off the end of memory.
  if (!instruction || address + instruction->size >= size()) return std::nullopt;
  for (Address at = address; at < address + instruction->size; ++at) {
    if (!core_.holds_program(at) || marks_[at].patched) return std::nullopt;
  }
  // It also sees to an operand that the end of the image has cut off.
  if (address < core_.program_end && address + instruction->size > core_.program_end) return std::nullopt;
  for (Address at = address; at < address + instruction->size; ++at) {
    if (!marks_[at].translated) translated_.push_back(at);
    marks_[at].translated = true;
  }
  return instruction;
}

std::optional<Address> CodeMap::loop_ending_at(Address address) const {
  if (address >= size() || !marks_[address].loop_end) return std::nullopt;
  return loop_firsts_.at(address);
}

bool CodeMap::note_new_loop(Address first, Address end) {
  loop_firsts_.emplace(end, first);
  if (end >= size()) return false;
  marks_[end].loop_end = true;
  return marks_[end].translated;
}

bool CodeMap::note_patch(Extent patched) {
  bool stale = false;
  for (Address at = patched.start; at < patched.end(); ++at) {
    const Address address = at & shape_.address_mask.program;
    if (address >= size() || !marks_[address].translated) continue;
    marks_[address].patched = true;
    stale = true;
  }
  return stale;
}

void CodeMap::forget_traces() {
  for (const Address address : translated_) marks_[address].translated = false;
  translated_.clear();
}

}  // namespace asmkit::core0
