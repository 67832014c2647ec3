#pragma once

#include "emu/machine.hpp"

namespace asmkit::vertex {

inline constexpr auto machine_flags =
    std::to_array<MachineFlag>({{"--clock", "SECONDS", "The Unix time that the program sees"}});

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options);

}  // namespace asmkit::vertex
