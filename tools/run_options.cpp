#include "tools/run_options.hpp"

#include <set>

#include "tools/build_options.hpp"

namespace asmkit {

void add_run_options(Tool& tool, RunRequest& request) {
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
  options.flag(
      "--no-jit", [&request] { request.compiles = false; },
      "Make no machine code: slower, with the same results");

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
  options.path("--state", "FILE", request.state, "Write the final state as JSON");
  options.path("--trace", "FILE", request.trace, "Write each instruction as it runs; - is standard error");
  options.path("--profile", "FILE", request.profile, "Write a profile in callgrind's format");
  options.path("--coverage", "FILE", request.coverage, "Write coverage in lcov's format");
  options.path("--vcd", "FILE", request.vcd, "Write a waveform of the pc, the dstack and the buses");
  options.flag("--hazards", request.hazards, "Say where the published hardware would differ");
  tool.add_diagnostic_options(request.diagnostics);
  options.flag("--fatal-warnings", request.fatal_warnings, "Make errors of the warnings of a Chip32 run");
}

RunRequest parse_run_options(const std::vector<std::string>& arguments) {
  Tool tool("asm-emu", "", {});
  RunRequest request;
  add_run_options(tool, request);
  if (tool.options.parse(arguments)) throw UsageError("--help and --version run no program");
  return request;
}

}  // namespace asmkit
