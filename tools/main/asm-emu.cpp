#include <set>

#include "emu/run.hpp"
#include "platform/process.hpp"
#include "tools/build_options.hpp"
#include "tools/debug_session.hpp"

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
  if (debug && request.measures()) {
    throw UsageError(
        "the debugger can run a program backwards, so it cannot also trace, profile, measure coverage, "
        "write a waveform or report hazards");
  }
  if (request.console_input.empty()) request.console_input = "-";
  request.devices.debugger_interrupt = &platform::InterruptFlag::raised();
  request.other_inputs = {commands};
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
  CommandLine& options = tool.options;
  options.files(request.paths, "An image, or sources and objects to build first");
  options.path("--data", "FILE", request.data_path, "The data image; otherwise foo.data.bin, if it is there");
  tool.add_format_option(request.format, "bin, hex-list, ihex, ihex-words, srec, elf or bin-big-endian");
  add_source_options(tool, request.input);

  options.group("The machine");
  tool.add_target_option(request.input.target);
  tool.add_board_option(request.board_path);
  tool.add_size_options(request.link.fitted);
  options.number(
      "--cores", 1, 16, [&request](std::size_t count) { request.machine.cores = count; },
      "How many cores there are (1)");
  options.number(
      "--max-steps", 0, UINT64_MAX, [&request](std::uint64_t count) { request.max_steps = count; },
      "Stop after N instructions, with exit status 124");
  options.number(
      "--max-cycles", 0, UINT64_MAX, [&request](Cycle count) { request.max_cycles = count; },
      "The same after N clock cycles");
  add_device_options(tool, request.devices);
  options.path("--input", "FILE", request.console_input, "The console's input; otherwise standard input");
  options.flag("--reference", request.machine.reference,
               "Use the plain stepper: slower, with the same results");

  std::set<std::string_view> declared;
  for (const Target& target : all_targets()) {
    options.group("For " + std::string(target.isa->name));
    for (const MachineFlag& flag : target.machine_flags) {
      if (!declared.insert(flag.name).second) continue;
      const auto take = [&request, &flag](const std::string& value) {
        request.machine.settings.emplace_back(flag.name, value);
      };
      if (flag.value_name.empty()) {
        options.flag(
            std::string(flag.name), [take] { take({}); }, std::string(flag.help));
      } else {
        options.option(std::string(flag.name), std::string(flag.value_name), take, std::string(flag.help));
      }
    }
  }

  options.group("Finding bugs");
  options.flag("--debug", debug, "Start the debugger");
  options.path("-x,--commands", "FILE", commands, "Start the debugger with these commands");
  options.path("--state", "FILE", request.state, "Write the final state as JSON");
  options.path("--trace", "FILE", request.trace, "Write each instruction as it runs; - is standard error");
  options.path("--profile", "FILE", request.profile, "Write a profile in callgrind's format");
  options.path("--coverage", "FILE", request.coverage, "Write coverage in lcov's format");
  options.path("--vcd", "FILE", request.vcd, "Write a waveform of the pc, the dstack and the buses");
  options.flag("--hazards", request.hazards, "Say where the published hardware would differ");
  tool.add_diagnostic_options(request.diagnostics);
  options.flag("--fatal-warnings", request.fatal_warnings, "Make errors of the warnings of a Chip32 run");
  return tool.run([&] { return emulate(tool, std::move(request), debug || !commands.empty(), commands); });
}
