#include "isa/core0/hazards.hpp"

namespace asmkit::core0 {

std::optional<Warning> hazard_if_interrupted(const Opcode& info) {
  if (info.flow == Flow::Call) return Warning::InterruptAtCall;
  if (info.id == Id::Read || info.id == Id::Reread) return Warning::InterruptAfterLoad;
  return std::nullopt;
}

Advice explain_hazard(Warning hazard) {
  switch (hazard) {
    case Warning::ZeroLoop:
      return {"on the published hardware, a loop of 0 turns overwrites the top loop",
              "branch around the loop when its count is 0"};
    case Warning::LoadAfterLoad:
      return {"on the published hardware, a conveyor load right after another loses a slot",
              "put any other instruction between them"};
    case Warning::StaleDc:
      return {"the published hardware uses an old copy of the word under this counter here",
              "set the counter after the word changes, or read it with rareadi#:0"};
    case Warning::Writepre:
      return {"on the published hardware, writepre1 to writepre3 move the wrong counter",
              "use move# and then rawritei#:0"};
    case Warning::Rereadi:
      return {"on the published hardware, rereadi# overwrites the top of the dstack",
              "push the offset and use reread#"};
    case Warning::PatchNext:
      return {"this stores into the very next instruction, and the published hardware runs its old octets",
              "put a nop after the store"};
    case Warning::DiscardLast:
      return {"on the published hardware, a body that ends with discard goes back to the loop's start",
              "use break, or put a nop after it"};
    case Warning::IFlag:
      return {"the published hardware never sets the flag that bi and bni test",
              "have the handler set a word in memory, and test that"};
    case Warning::Reset:
      return {"on the published hardware, reset goes on at the next instruction",
              "follow it with a jump to the same address"};
    case Warning::EmptySlot:
      return {
          "this conveyor slot is empty, as nothing was ever put there, so the core waits for ever",
          "fill it first: read, reread# and expect add one slot each, and intrecv and an interrupt add two"};
    case Warning::InterruptAtCall:
      return {
          "on the published hardware, an interrupt that comes during a call loses its return address",
          "make no call while interrupts are enabled: disable them with '0 0 set inten', or poll with ba"};
    case Warning::InterruptAfterLoad:
      return {
          "on the published hardware, an interrupt that comes just after this load never gets its cv0 and "
          "cv1, so the handler hangs",
          "read through a counter with rareadi#, or disable interrupts first with '0 0 set inten'"};
    default: return {"the published hardware does not have this instruction", "it runs only in the emulator"};
  }
}

}  // namespace asmkit::core0
