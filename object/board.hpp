#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "isa/isa.hpp"

/// A board is what surrounds the processor: its clock, its memories, and a device on some of its buses.
namespace asmkit {

using BusNumber = unsigned;
/// Clock cycles since the machine started.
using Cycle = std::uint64_t;

enum class DeviceType : std::uint8_t {
  Uart,
  Timer,
  Port,
  Exit,
  Coprocessor,
  /// A program of the user's. Only the command line can ask for one.
  Process,
};

struct TimedWord {
  Cycle cycle = 0;
  std::uint64_t word = 0;

  friend bool operator==(const TimedWord&, const TimedWord&) = default;
};

struct DeviceSettings {
  DeviceType type = DeviceType::Port;
  /// For messages and waveforms. May be empty.
  std::string name{};
  /// Uart. Nothing: octets come and go at once.
  std::optional<std::uint64_t> baud{};
  /// Timer. 0: it stands still until it is sent a period.
  Cycle period = 0;
  /// Port, in order of time.
  std::vector<TimedWord> events{};
};

struct Board {
  std::uint64_t clock_hz = 50'000'000;
  PerMemory<std::optional<Address>> sizes{};
  /// Every device, those that no file named too.
  std::map<BusNumber, DeviceSettings> buses = {
      {0, {DeviceType::Uart}}, {1, {DeviceType::Exit}}, {2, {DeviceType::Coprocessor}}};
  /// Core k is on this bus plus k.
  BusNumber first_core_bus = 16;
};

}  // namespace asmkit
