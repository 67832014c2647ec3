#pragma once

#include "emu/machine.hpp"

namespace asmkit::draft {

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options);

}  // namespace asmkit::draft
