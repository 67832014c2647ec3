#pragma once

#include "emu/machine.hpp"

namespace asmkit::tml {

inline constexpr auto machine_flags = std::to_array<MachineFlag>({
    {"--set", "NAME=VALUE", "Preset a variable, or the word at an address"},
    {"--stack-depth", "N", "The words of the call stack (12)"},
});

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options);

}  // namespace asmkit::tml
