#include "driver/devices.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "emu/devices/process_device.hpp"

namespace asmkit {

void connect_devices(MachineOptions& machine, Board board, const DeviceRequest& devices,
                     const Workspace& workspace, const Target& target, Rewinds rewinds,
                     const std::atomic<bool>* interrupted) {
  machine.board = std::move(board);
  if (devices.commands.empty()) return;
  if (!target.has_devices) throw UsageError(fmt::format("--device does not apply to {}", target.isa->name));
  if (!workspace.start_child) throw UsageError("--device does not apply here: no program can be started");
  for (const auto& each : devices.commands) {
    DeviceSettings& settings = machine.board.buses[each.first];
    settings = {DeviceType::Process, settings.name};
  }
  machine.make_process_device = [devices, rewinds, interrupted, start = workspace.start_child,
                                 clock_hz = machine.board.clock_hz,
                                 word_bits = 8 * target.isa->cell_octets(Memory::Data)](
                                    BusNumber bus, const DeviceSettings& /*settings*/) {
    const std::string& command = devices.commands.at(bus);
    const std::string title = fmt::format("the device on bus {}, {},", bus, quote(command));
    return start_process_device({start, command, title, devices.timeout, rewinds == Rewinds::Yes, interrupted,
                                 devices.debugger_interrupt},
                                {bus, clock_hz, word_bits});
  };
}

}  // namespace asmkit
