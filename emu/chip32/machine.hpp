#pragma once

#include "emu/machine.hpp"

namespace asmkit::chip32 {

inline constexpr auto machine_flags = std::to_array<MachineFlag>({
    {"--data-json", "FILE", "The core's data.json, which lists its data slots"},
    {"--instance", "FILE", "An instance file, which names a file for each of some slots"},
    {"--assets", "DIR", "Also look here for the files of slots: an Assets folder, or any other"},
    {"--slot", "ID=FILE", "Put a file in a data slot"},
    {"--pick", "ID", "The slot in r0 at the start; otherwise the first"},
    {"--reload", "ID[=FILE]", "After a successful run, run again for this slot"},
    {"--bridge", "ADDR=WORD", "Preset a word of bridge memory"},
    {"--dump-bridge", "ADDR,SIZE=FILE", "Write these octets of bridge memory at the end"},
    {"--whole-messages", "", "Do not cut messages at 40 characters, as a Pocket does"},
    {"--summary", "", "At the end, print what the loader did"},
    {"--clock", "SECONDS", "The Unix time that the program sees; for vertex too"},
});

/// The Pocket stops a loader that runs too long. Its limit is not published, so this one is our choice.
inline constexpr std::uint64_t usual_step_limit = 50'000'000;

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options);

}  // namespace asmkit::chip32
