#pragma once

#include "test/support/toolchain.hpp"

namespace asmkit::testing {

/// `Talkative` firmware has several cores, which seldom get stuck: they take one another's words by
/// interrupt, or pass them down a line.
enum class Sociability : std::uint8_t { Any, Talkative };

struct RandomFirmware {
  Image image;
  RunSettings settings;
};

/// A core0 program that may use any instruction, and a machine for it. Unlike random octets, it tends to run
/// for long: it loops, calls, takes interrupts and faults, patches itself, and starts other cores.
RandomFirmware random_firmware(std::uint64_t seed, Sociability sociability = Sociability::Any);

}  // namespace asmkit::testing
