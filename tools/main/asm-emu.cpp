#include "emu/run.hpp"
#include "platform/process.hpp"
#include "tools/dap/server.hpp"
#include "tools/debug_session.hpp"
#include "tools/protocol/framing.hpp"
#include "tools/run_options.hpp"

namespace asmkit {
namespace {

constexpr int interrupted_status = 130;

int run_to_the_end(Tool& tool, Emulation& emulation) {
  const RunRequest& request = emulation.request();
  // With reports to write, Ctrl-C ends the run and not the process.
  std::optional<platform::InterruptFlag> interrupt;
  if (!(request.state + request.trace + request.profile + request.coverage + request.vcd).empty())
    interrupt.emplace();
  const std::atomic<bool>& interrupted = platform::InterruptFlag::raised();
  const Stop stop = emulation.run(
      [&](const Diagnostic& each) { tool.report(each, emulation.inspector().sources()); }, &interrupted);
  if (interrupted) return interrupted_status;
  const int status = exit_status(stop);
  return status == 0 && emulation.warned_fatally() ? 1 : status;
}

int emulate(Tool& tool, RunRequest request, bool debug, const std::string& commands) {
  if (debug) request.refuse_measures();
  if (request.console_input.empty()) request.console_input = "-";
  request.devices.debugger_interrupt = &platform::InterruptFlag::raised();
  request.other_inputs = {commands};
  if (!debug && request.state.empty()) request.machine.words_kept = 0;  // nothing would show them
  Outcome outcome(request.diagnostics);
  Emulation emulation(tool.workspace, std::move(request), outcome);
  int status = tool.report(outcome);
  if (status != 0) return status;
  outcome.diagnostics = Diagnostics();
  const bool ran = attempt(outcome.diagnostics, [&] {
    status = debug ? debug_session(emulation, commands) : run_to_the_end(tool, emulation);
  });
  // Ctrl-C may have broken off the start of a device.
  if (!ran && !debug && platform::InterruptFlag::raised()) return interrupted_status;
  return ran ? status : tool.report(outcome);
}

}  // namespace
}  // namespace asmkit

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-emu", "Run firmware without a board: asm-emu foo.bin", argc, argv);
  RunRequest request;
  bool debug = false;
  std::string commands;
  bool adapter = false;
  add_run_options(tool, request);
  tool.options.group("Debugging");
  tool.options.flag("--debug", debug, "Start the debugger");
  tool.options.path("-x,--commands", "FILE", commands, "Start the debugger with these commands");
  tool.options.flag("--dap", adapter, "Be an editor's debugger: speak the Debug Adapter Protocol");
  return tool.run([&] {
    if (!adapter) return emulate(tool, std::move(request), debug || !commands.empty(), commands);
    if (!request.paths.empty()) throw UsageError("with --dap, the editor's launch request names the program");
    return serve(tool.files,
                 [&tool](SendMessage send) { return make_debug_adapter(tool.workspace, std::move(send)); });
  });
}
