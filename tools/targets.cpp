#include "tools/targets.hpp"

#include <algorithm>
#include <filesystem>

#include "asm/chip32/encoder.hpp"
#include "asm/core0/encoder.hpp"
#include "asm/draft/encoder.hpp"
#include "asm/tml/encoder.hpp"
#include "asm/vertex/encoder.hpp"
#include "check/core0/checker.hpp"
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
#include "isa/tml/table.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit {
namespace {

constexpr Target core0_for(const Isa& isa) {
  Target target{&isa,         "core0",         core0::assemble, core0::disassemble, core0::make_machine,
                core0::check, core0::reference};
  target.most_cores = 16;
  return target;
}

}  // namespace

std::span<const Target> all_targets() {
  static constexpr auto registry = std::to_array<Target>({
      core0_for(core0::isa32),
      core0_for(core0::isa64),
      {&draft::isa, "core0-draft", draft::assemble, draft::disassemble, draft::make_machine, nullptr,
       draft::reference},
      {&chip32::isa, "chip32", chip32::assemble, chip32::disassemble, chip32::make_machine, nullptr,
       chip32::reference, chip32::recognises, Format::Bin, "", chip32::machine_flags, 1,
       chip32::usual_step_limit},
      {&tml::isa, "tml", tml::assemble, tml::disassemble, tml::make_machine, nullptr, tml::reference,
       tml::recognises, Format::Sw, "", tml::machine_flags},
      {&vertex::isa, "vertex", vertex::assemble, vertex::disassemble, vertex::make_machine, nullptr,
       vertex::reference, vertex::recognises, Format::Bin, ".vbc", vertex::machine_flags},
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

std::string library_directory(const Target& target) {
  std::error_code ignored;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  return (program.parent_path().parent_path() / "share" / "asm" / target.library).string();
}

}  // namespace asmkit
