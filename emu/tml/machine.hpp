#pragma once

#include "emu/machine.hpp"

namespace asmkit::tml {

inline constexpr auto machine_flags = std::to_array<MachineFlag>({
    {"--set", "NAME=VALUE", "Preset a variable, an input, or the word at an address"},
    {"--at", "TIME:NAME=VALUE", "Change one later, as in 250ms:IN0=1"},
    {"--script", "FILE", "Many such changes, a line for each time", MachineFlag::File::Input},
    {"--motion", "FILE", "Write position and speed over time: CSV, or a plot if FILE ends in .svg",
     MachineFlag::File::Report},
    {"--max-time", "TIME", "Stop after this much simulated time, with exit status 124 (60s)"},
    {"--run-for", "TIME", "Run for this long, also past END, with exit status 0"},
    {"--sample-time", "TIME", "The period of the drive's position loop (1ms)"},
    {"--older-drive", "", "The program is for the older generation, whose inputs are encoded differently"},
    {"--stack-depth", "N", "The words of the call stack (12)"},
});

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options);

}  // namespace asmkit::tml
