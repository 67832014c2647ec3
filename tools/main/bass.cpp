#include <chrono>

#include "platform/process.hpp"
#include "tools/build_options.hpp"

namespace asmkit {
namespace {

void add_bass_definitions(CommandLine& options, AssembleOptions& assemble) {
  assemble.defines_are_text_too = false;
  options.option(
      "-d", "NAME[=TEXT]",
      [&assemble](const std::string& definition) {
        check_definition("-d", definition);
        const std::size_t equals = definition.find('=');
        assemble.text_names.emplace_back(definition.substr(0, equals),
                                         equals == std::string::npos ? "" : definition.substr(equals + 1));
      },
      "Define {NAME}; empty if no text is given");
  options.option(
      "-c", "NAME[=VALUE]",
      [&assemble](const std::string& definition) {
        check_definition("-c", definition);
        assemble.defines.push_back(definition);
      },
      "Define a constant; 1 if no value is given");
  options.equivalent("-D", "-d NAME[=TEXT] for a text name, or -c NAME[=VALUE] for a constant");
}

}  // namespace
}  // namespace asmkit

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("bass", "Assemble a Chip32 loader with the command line of bass", argc, argv);
  BuildRequest request;
  AssembleOptions& assemble = request.input.assemble;
  std::string output;
  bool strict = false;
  bool benchmark = false;
  tool.options.files(request.paths, "Sources, which are read as one");
  tool.options.path("-o", "FILE", output, "The image; a file that 'output' names is written too");
  tool.options.option(
      "-m", "FILE",
      [](const std::string&) {
        throw UsageError("-m, which patches a file, is not supported; -o writes one anew");
      },
      "Not supported");
  add_bass_definitions(tool.options, assemble);
  for (const char letter : {'o', 'm', 'd', 'c'}) tool.options.keep_value_apart(letter);
  tool.options.path("-I", "DIR", request.input.include_directories, "Also look here for include and insert");
  tool.options.flag("-strict", strict, "Make an error of each 'warning' statement");
  tool.options.flag("-benchmark", benchmark, "Say how long it took");
  tool.add_diagnostic_options(request.diagnostics);
  return tool.run([&] {
    const auto start = std::chrono::steady_clock::now();
    request.input.target = find_target("chip32");
    request.format = Format::Bin;
    if (!output.empty()) request.outputs = {output};
    request.obey_source_output = true;
    request.unnamed_output = platform::output_is_terminal() ? "/dev/null" : "-";
    if (request.paths.size() > 1) {
      request.other_inputs = assemble.appended_sources = {request.paths.begin() + 1, request.paths.end()};
      request.paths.resize(1);
    }
    // Our other warnings are about what bass accepts in silence, so they must not fail a script that worked.
    if (strict) request.diagnostics.warnings.apply("error=user");
    assemble.print = [&tool](std::string_view text) { tool.print_from_source(text); };
    const int status = tool.report(build(tool.workspace, std::move(request)));
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    if (benchmark && status == 0)
      tool.print_from_source("bass: assembled in " + std::to_string(taken.count()) + " seconds\n");
    return status;
  });
}
