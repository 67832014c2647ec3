#include <set>

#include "tools/build_options.hpp"
#include "tools/emulate.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-emu", "Run firmware without a board: asm-emu foo.bin", {argv, argv + argc});
  EmulateRequest request;
  CommandLine& options = tool.options;
  options.files(request.load.paths, "An image, or sources and objects to build first");
  options.option("--data", "FILE", request.load.data_path,
                 "The data image; otherwise foo.data.bin, if it is there");
  tool.add_format_option(request.load.format, "bin, hex-list, ihex, ihex-words, srec, elf or bin-big-endian");
  add_source_options(tool, request.load.input);

  options.group("The machine");
  tool.add_target_option(request.load.input.target);
  tool.add_size_options(request.load.link.fitted);
  options.number(
      "--cores", 1, 16, [&request](std::size_t count) { request.machine.cores = count; },
      "How many cores there are (1)");
  options.number(
      "--max-steps", 0, UINT64_MAX, [&request](std::uint64_t count) { request.max_steps = count; },
      "Stop after N instructions, with exit status 124");
  options.option("--input", "FILE", request.input, "The console's input; otherwise standard input");
  options.flag("--reference", request.machine.reference,
               "Use the plain stepper: slower, with the same results");

  std::set<std::string_view> declared;
  for (const Target& target : all_targets()) {
    options.group("For " + std::string(target.isa->name));
    for (const MachineFlag& flag : target.machine_flags) {
      if (!declared.insert(flag.name).second) continue;
      options.option(
          std::string(flag.name), std::string(flag.value_name),
          [&request, &flag](const std::string& value) {
            request.machine.settings.emplace_back(flag.name, value);
          },
          std::string(flag.help));
    }
  }

  options.group("Finding bugs");
  options.flag("--debug", request.debug, "Start the debugger");
  options.option("-x,--commands", "FILE", request.commands, "Start the debugger with these commands");
  options.option("--state", "FILE", request.state, "Write the final state as JSON");
  options.option("--trace", "FILE", request.trace, "Write each instruction as it runs; - is standard error");
  options.option("--profile", "FILE", request.profile, "Write a profile in callgrind's format");
  options.option("--coverage", "FILE", request.coverage, "Write coverage in lcov's format");
  options.flag("--hazards", request.hazards, "Say where the published hardware would differ");
  tool.add_warning_options();
  return tool.run([&] { return emulate(tool, std::move(request)); });
}
