#pragma once

#include <atomic>

#include "driver/inputs.hpp"

namespace asmkit {

/// The processes that `--device` puts on buses.
struct DeviceRequest {
  std::map<BusNumber, std::string> commands{};
  /// For each answer.
  std::chrono::seconds timeout{10};
  /// The flag that Ctrl-C sets in a debugger.
  std::atomic<bool>* debugger_interrupt = nullptr;
};

/// A debugger runs copies of its machine from the past, for which a process's answers must be recorded.
enum class Rewinds : bool { No, Yes };

/// Gives `machine` its devices: those of `board`, with a process in place of any on a bus that `devices`
/// names. Every machine that is made with these options starts processes of its own. Setting `interrupted`
/// breaks off a wait for one. Throws UsageError.
void connect_devices(MachineOptions& machine, Board board, const DeviceRequest& devices,
                     const Workspace& workspace, const Target& target, Rewinds rewinds,
                     const std::atomic<bool>* interrupted = nullptr);

}  // namespace asmkit
