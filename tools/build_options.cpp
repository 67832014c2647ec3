#include "tools/build_options.hpp"
#include "base/depfile.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

void add_section_start(LinkOptions& link, const std::string& text) {
  const std::size_t equals = text.rfind('=');
  const auto addresses = split(std::string_view(text).substr(equals + 1), ',');
  if (equals == std::string::npos || equals == 0 || addresses.size() > 2 || addresses.back().empty()) {
    throw UsageError("--section-start takes NAME=PROGRAM, NAME=PROGRAM,DATA or NAME=,DATA, not " +
                     quote(text));
  }
  for (std::size_t i = 0; i < addresses.size(); ++i) {
    if (addresses[i].empty()) continue;
    link.section_starts[text.substr(0, equals)][all_memories[i]] =
        parse_option_number("--section-start", addresses[i], 0, limits::image_octets);
  }
}

std::int64_t parse_fill(std::string_view text) {
  const bool negative = text.starts_with('-');
  const auto magnitude = parse_unsigned(text.substr(negative ? 1 : 0));
  if (!magnitude) throw UsageError("--fill takes a number, not " + quote(text));
  return static_cast<std::int64_t>(negative ? 0 - *magnitude : *magnitude);
}

void add_device(DeviceRequest& devices, const std::string& text) {
  const std::size_t equals = text.find('=');
  const auto bus = parse_unsigned(std::string_view(text).substr(0, equals));
  if (equals == std::string::npos || !bus || *bus >= most_buses || trim(text.substr(equals + 1)).empty()) {
    throw UsageError("--device takes BUS=COMMAND, with a bus from 0 to " + std::to_string(most_buses - 1) +
                     ", not " + quote(text));
  }
  if (!devices.commands.emplace(static_cast<BusNumber>(*bus), text.substr(equals + 1)).second)
    throw UsageError("--device is given twice for bus " + std::to_string(*bus));
}

}  // namespace

void add_device_options(Tool& tool, DeviceRequest& devices) {
  constexpr std::uint64_t seconds_per_day = 86400;
  tool.options.option(
      "--device", "BUS=COMMAND", [&devices](const std::string& text) { add_device(devices, text); },
      "Put a program of your own on a bus");
  tool.options.number(
      "--device-timeout", 1, seconds_per_day,
      [&devices](std::uint64_t seconds) { devices.timeout = std::chrono::seconds(seconds); },
      "The seconds that it may take over an answer (10)");
}

void check_definition(const std::string& flag, const std::string& definition) {
  if (!is_definition(definition))
    throw UsageError(flag + " takes NAME or NAME=VALUE, not " + quote(definition));
}

void add_source_options(Tool& tool, InputOptions& input) {
  input.assemble.print = [&tool](std::string_view text) { tool.print_from_source(text); };
  for (const char* foreign : {"-d", "--define", "--defsym"})
    tool.options.equivalent(foreign, "-D NAME[=VALUE]");
  tool.options.path("-I", "DIR", input.include_directories, "Look here for %include and %incbin");
  tool.options.option(
      "-D", "NAME[=VALUE]",
      [&input](const std::string& definition) {
        check_definition("-D", definition);
        input.assemble.defines.push_back(definition);
      },
      "Define a constant; 1 if no value is given");
}

void add_layout_options(Tool& tool, ProgramRequest& request) {
  CommandLine& options = tool.options;
  options.path("-L", "DIR", request.input.library_directories, "Look here for -l");
  options.list("-l", "NAME", request.input.libraries, "Take what is needed from libNAME.a");
  options.flag("--gc-sections", request.link.gc_sections, "Drop the sections that nothing reaches");
  options.flag("--relax", request.link.relax, "Shorten pushes, calls and jumps; lengthen far branches");
  options.option(
      "--section-start", "NAME=ADDR",
      [&request](const std::string& text) { add_section_start(request.link, text); },
      "Place a section; ADDR is PROGRAM[,DATA]");
}

void add_link_options(Tool& tool, BuildRequest& request) {
  CommandLine& options = tool.options;
  tool.add_target_option(request.input.target);
  tool.add_board_option(request.board_path);

  options.group("Linking");
  add_layout_options(tool, request);
  tool.add_size_options(request.link.fitted);

  options.group("Output");
  options.path("-o,--output", "FILE", request.outputs, "The program image; a second -o names the data image");
  tool.add_format_option(request.format,
                         "bin, hex-list, ihex, ihex-words, srec, mif, coe, elf, sw or bin-big-endian");
  options.flag("--pad", request.pad, "Write each image as large as its memory");
  options.option(
      "--fill", "VALUE", [&request](const std::string& text) { request.link.fill = parse_fill(text); },
      "The cells between sections, and those that --pad adds (0)");
  options.flag("-s,--strip", request.strip, "Keep labels and source text out of an ELF image");
  options.path("--map", "FILE", request.map, "Write the sections, labels and free space");
  options.path("--listing", "FILE", request.listing, "Write the source with its addresses and cells");
  options.flag("--stack-usage", request.stack_usage, "Print the worst-case depth of each stack");

  options.group("Dependencies");
  DepfileOptions& depfile = request.depfile;
  options.flag("-MD,-MMD", depfile.wanted, "Write a depfile for make or ninja");
  options.flag("-M,-MM", depfile.alone, "Print the depfile's rule, and build nothing");
  options.flag("-MG", request.input.missing_is_empty,
               "With -M, list a missing file as one that is yet to be made");
  options.path("-MF", "FILE", depfile.path, "The depfile's name; otherwise the output's, with .d");
  options.flag("-MP", depfile.phony, "Add an empty rule for each included file");
  options.list("-MT", "TARGET", depfile.targets, "The rule's target, exactly as given");
  options.option(
      "-MQ", "TARGET",
      [&depfile](const std::string& name) {
        depfile.targets.push_back(escape_for_depfile(name, RulePart::Target, DepfileFormat::Make));
      },
      "The same, escaped for make");
  options.option(
      "--depfile-format", "FORMAT",
      [&depfile](const std::string& name) {
        if (name != "make" && name != "cmake")
          throw UsageError("--depfile-format takes make or cmake, not " + quote(name));
        depfile.format = name == "make" ? DepfileFormat::Make : DepfileFormat::CMake;
      },
      "make, or cmake for a custom command's DEPFILE");

  tool.add_diagnostic_options(request.diagnostics);
}

}  // namespace asmkit
