#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "driver/test.hpp"
#include "tools/build_options.hpp"
#include "tools/debug_session.hpp"

namespace asmkit {
namespace {

struct Modes {
  bool list = false;
  bool debug = false;
  std::string commands;
};

int list_tests(Tool& tool, const TestSession& session) {
  for (const ImageTestDirective* test : session.tests()) tool.print(printable(test->text) + "\n");
  return 0;
}

int test(Tool& tool, TestRequest request, const Modes& modes) {
  const bool debug = modes.debug || !modes.commands.empty();
  request.will_debug = debug;
  request.other_inputs = {modes.commands};
  // A report on standard output has that to itself.
  const bool quiet = request.junit == "-" || request.coverage == "-" || request.vcd == "-";
  Outcome outcome(request.diagnostics);
  TestSession session(tool.workspace, std::move(request), outcome);
  if (const int status = tool.report(outcome); status != 0) return status;
  if (modes.list) return list_tests(tool, session);

  outcome.diagnostics = Diagnostics();
  std::size_t failed = 0;
  const auto show = [&](const TestResult& result) {
    const std::string runs = result.runs > 1 && !result.failure ? fmt::format(" ({} runs)", result.runs) : "";
    if (!quiet)
      tool.print(fmt::format("{}  {}{}\n", result.failure ? "FAIL" : "pass", printable(result.name), runs));
    for (const Diagnostic& warning : result.warnings) tool.report(warning, outcome.sources);
    if (!result.failure) return;
    tool.report(*result.failure, outcome.sources);
    ++failed;
  };
  attempt(outcome.diagnostics, [&] {
    const std::vector<TestResult> results = session.run(show);
    if (!quiet) tool.print(fmt::format("{} passed, {} failed\n", results.size() - failed, failed));
    if (!debug || failed == 0) return;
    debug_session({session.inspector(), session.files(), outcome.sources,
                   session.debugger_options(results.size() - 1, results.back()), modes.commands});
  });
  return std::max(tool.report(outcome), failed > 0 ? 1 : 0);
}

}  // namespace
}  // namespace asmkit

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-test", "Run the %test blocks of some sources: asm-test main.s tests.s", argc, argv);
  TestRequest request;
  Modes modes;
  CommandLine& options = tool.options;
  options.files(request.paths, "Sources, and the objects and archives that they need");
  add_source_options(tool, request.input);
  options.list("--filter", "TEXT", request.filters, "Run only the tests with this in their names");
  options.flag("--list", modes.list, "Print the tests' names, and run none");

  options.group("Linking");
  add_layout_options(tool, request);

  options.group("The machine");
  tool.add_target_option(request.input.target);
  tool.add_board_option(request.board_path);
  add_device_options(tool, request.devices);
  tool.add_size_options(request.link.fitted);
  options.number(
      "--cores", 1, 16, [&request](std::size_t count) { request.machine.cores = count; },
      "How many cores there are (1)");
  options.number(
      "--max-steps", 0, UINT64_MAX, [&request](std::uint64_t count) { request.limits.steps = count; },
      "Fail a test after N instructions (10,000,000)");
  options.number(
      "--max-cycles", 0, UINT64_MAX, [&request](Cycle count) { request.limits.cycles = count; },
      "Fail a test after N clock cycles");

  options.group("Reports and finding bugs");
  options.path("--junit", "FILE", request.junit, "Write the results as JUnit XML");
  options.path("--coverage", "FILE", request.coverage, "Write the coverage of all tests in lcov's format");
  options.path("--vcd", "FILE", request.vcd, "Write the waveform of one test");
  options.flag("--debug", modes.debug, "Start the debugger where the first test fails");
  options.path("-x,--commands", "FILE", modes.commands, "The same, with these commands");
  tool.add_diagnostic_options(request.diagnostics);
  return tool.run([&] { return test(tool, std::move(request), modes); });
}
