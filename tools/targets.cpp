#include "tools/targets.hpp"

#include <algorithm>
#include <filesystem>

#include "asm/core0/encoder.hpp"
#include "check/core0/checker.hpp"
#include "dis/core0/disassembler.hpp"
#include "emu/core0/machine.hpp"
#include "isa/core0/codec.hpp"
#include "isa/core0/reference.hpp"

namespace asmkit {

std::span<const Target> all_targets() {
  static constexpr auto registry = std::to_array<Target>({
      {&core0::isa32, "core0", core0::assemble, core0::disassemble, core0::make_machine, core0::check,
       core0::reference},
      {&core0::isa64, "core0", core0::assemble, core0::disassemble, core0::make_machine, core0::check,
       core0::reference},
  });
  return registry;
}

const Target* find_target(std::string_view name) {
  const auto found =
      std::ranges::find(all_targets(), name, [](const Target& target) { return target.isa->name; });
  return found == all_targets().end() ? nullptr : &*found;
}

const Target& target_of(const Isa& isa) { return *std::ranges::find(all_targets(), &isa, &Target::isa); }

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
