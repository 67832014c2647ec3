#include "driver/targets.hpp"

#include <algorithm>

#include "asm/chip32/encoder.hpp"
#include "asm/chip32/vocabulary.hpp"
#include "asm/core0/encoder.hpp"
#include "asm/core0/vocabulary.hpp"
#include "asm/draft/encoder.hpp"
#include "asm/draft/vocabulary.hpp"
#include "asm/tml/encoder.hpp"
#include "asm/tml/vocabulary.hpp"
#include "asm/vertex/encoder.hpp"
#include "asm/vertex/vocabulary.hpp"
#include "check/core0/checker.hpp"
#include "check/core0/timing.hpp"
#include "dis/chip32/disassembler.hpp"
#include "dis/core0/disassembler.hpp"
#include "dis/draft/disassembler.hpp"
#include "dis/tml/disassembler.hpp"
#include "dis/vertex/disassembler.hpp"
#include "emu/chip32/machine.hpp"
#include "emu/core0/machine.hpp"
#include "emu/draft/machine.hpp"
#include "emu/tml/machine.hpp"
#include "emu/vertex/machine.hpp"
#include "isa/chip32/table.hpp"
#include "isa/core0/codec.hpp"
#include "isa/core0/reference.hpp"
#include "isa/draft/table.hpp"
#include "isa/tml/reference.hpp"
#include "isa/tml/table.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit {
namespace {

constexpr Target core0_for(const Isa& isa) {
  return {.isa = &isa,
          .library = "core0",
          .assemble = core0::assemble,
          .disassemble = core0::disassemble,
          .make_machine = core0::make_machine,
          .check = core0::check,
          .time_routines = core0::time_routines,
          .reference = core0::reference,
          .vocabulary = core0::vocabulary,
          .most_cores = 16,
          .has_devices = true};
}

}  // namespace

std::span<const Target> all_targets() {
  static constexpr auto registry = std::to_array<Target>({
      core0_for(core0::isa32),
      core0_for(core0::isa64),
      {.isa = &draft::isa,
       .library = "core0-draft",
       .assemble = draft::assemble,
       .disassemble = draft::disassemble,
       .make_machine = draft::make_machine,
       .reference = draft::reference,
       .vocabulary = draft::vocabulary},
      {.isa = &chip32::isa,
       .library = "chip32",
       .assemble = chip32::assemble,
       .disassemble = chip32::disassemble,
       .make_machine = chip32::make_machine,
       .reference = chip32::reference,
       .vocabulary = chip32::vocabulary,
       .recognises = chip32::recognises,
       .machine_flags = chip32::machine_flags,
       .step_limit = chip32::usual_step_limit},
      {.isa = &tml::isa,
       .library = "tml",
       .assemble = tml::assemble,
       .disassemble = tml::disassemble,
       .disassemble_older = tml::disassemble_older,
       .make_machine = tml::make_machine,
       .reference = tml::reference,
       .vocabulary = tml::vocabulary,
       .recognises = tml::recognises,
       .format = Format::Sw,
       .machine_flags = tml::machine_flags},
      {.isa = &vertex::isa,
       .library = "vertex",
       .assemble = vertex::assemble,
       .disassemble = vertex::disassemble,
       .make_machine = vertex::make_machine,
       .reference = vertex::reference,
       .vocabulary = vertex::vocabulary,
       .recognises = vertex::recognises,
       .extension = ".vbc",
       .machine_flags = vertex::machine_flags},
  });
  return registry;
}

const Target* find_target(std::string_view name) {
  const auto found =
      std::ranges::find(all_targets(), name, [](const Target& target) { return target.isa->name; });
  return found == all_targets().end() ? nullptr : &*found;
}

const Target& target_of(const Isa& isa) { return *std::ranges::find(all_targets(), &isa, &Target::isa); }

const Target* recognise_target(std::string_view path, std::string_view content) {
  const auto found = std::ranges::find_if(all_targets(), [&](const Target& target) {
    return target.recognises != nullptr && target.recognises(path, content);
  });
  return found == all_targets().end() ? nullptr : &*found;
}

const Isa* find_isa(std::string_view name) {
  const Target* target = find_target(name);
  return target == nullptr ? nullptr : target->isa;
}

}  // namespace asmkit
