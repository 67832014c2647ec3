#pragma once

#include "emu/devices/conversation.hpp"
#include "emu/devices/device.hpp"

namespace asmkit {

/// What a device's process is told first.
struct DeviceGreeting {
  BusNumber bus = 0;
  std::uint64_t clock_hz = 0;
  std::size_t word_bits = 32;
};

/// Starts a program of the user's, which speaks the protocol of docs/boards.md. It ends with the last copy of
/// the device. Throws Failure.
std::unique_ptr<Device> start_process_device(ConversationOptions options, const DeviceGreeting& greeting);

}  // namespace asmkit
