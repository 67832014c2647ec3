#include "isa/core0/hazards.hpp"

namespace asmkit::core0 {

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
    default: return {"the published hardware does not have this instruction", "it runs only in the emulator"};
  }
}

}  // namespace asmkit::core0
