#include "driver/test.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "driver/board.hpp"
#include "driver/source_finder.hpp"
#include "emu/measure/coverage.hpp"
#include "emu/measure/vcd.hpp"
#include "emu/testing/junit.hpp"

namespace asmkit {
namespace {

/// Coverage is a measure of the program, so the tests' own lines are left out.
Image without_test_lines(Image image) {
  std::vector<bool> in_test(image.cells(Memory::Program));
  for (const ImageSection& section : image.debug.sections) {
    if (section.retention != Retention::Test || section.dropped) continue;
    for (Address at = section.extent.program.start; at < section.extent.program.end(); ++at)
      in_test[at] = true;
  }
  for (ImageLine& line : image.debug.lines.program) {
    if (in_test[line.extent.start]) line.content = Content::Data;
  }
  return image;
}

}  // namespace

TestSession::TestSession(const Workspace& workspace, TestRequest request, Outcome& outcome)
    : workspace_(workspace), guard_(workspace.files), request_(std::move(request)) {
  if (request_.paths.empty()) throw UsageError("no input files");
  attempt(outcome.diagnostics, [&] { load(outcome); });
  // So that no one takes the last run's results for this one's.
  if (!outcome.ok() && guard_.peek(request_.junit, start_of_junit.size()) == start_of_junit)
    guard_.remove(request_.junit);
}

void TestSession::load(Outcome& outcome) {
  for (const auto& paths : {request_.paths, request_.other_inputs, {request_.board_path}}) {
    for (const std::string& path : paths) guard_.protect(path);
  }
  for (const std::string& path : {request_.junit, request_.coverage, request_.vcd})
    guard_.claim(path, OutputKind::Report);
  if (!load_board(guard_, request_, outcome.sources, outcome.diagnostics) || !build(outcome)) return;
  guard_.check();
  program_.emplace(inspector_.emplace(*image_, outcome.sources));
  choose_tests();
  if (!request_.vcd.empty() && tests_.size() > 1)
    throw UsageError(
        fmt::format("--vcd shows one test, and there are {}; choose with --filter", tests_.size()));

  const Target& target = target_of(*image_->isa);
  if (request_.machine.cores > target.most_cores)
    throw UsageError(fmt::format("{} has {}", target.isa->name, count_of(target.most_cores, "core")));
  request_.machine.engine.make_code_memory = workspace_.make_code_memory;
  connect_devices(request_.machine, request_.board(), request_.devices, workspace_, target,
                  request_.will_debug ? Rewinds::Yes : Rewinds::No);
  runner_.emplace(*program_, TestSettings{target.make_machine, request_.machine, request_.limits});
  program_->check_values(runner_->fresh_machine(), outcome.diagnostics);
}

bool TestSession::build(Outcome& outcome) {
  request_.input.assemble.tests = true;
  request_.input.assemble.record_lines = true;
  Inputs inputs({guard_, workspace_.library_root}, request_.input, outcome.sources, outcome.diagnostics);
  inputs.read(request_.paths);
  LinkOptions options = request_.link;
  options.describe = true;
  // Tests never go onto the board, so they need not fit its program memory.
  const std::optional<Address> program_size = std::exchange(options.fitted.program, std::nullopt);
  image_ = inputs.link(options);
  if (!image_ || !outcome.ok()) return false;
  if (program_size) image_->fitted.program = std::max(*program_size, image_->cells(Memory::Program));
  return true;
}

void TestSession::choose_tests() {
  const std::vector<const ImageTestDirective*>& all = program_->tests();
  if (all.empty()) {
    throw Failure(ErrorCode::Usage, "there are no tests",
                  image_->isa->test_marker ? "a test is a %test block in a source; objects hold none"
                                           : fmt::format("{} has no %test blocks", image_->isa->name));
  }
  std::ranges::copy_if(all, std::back_inserter(tests_), [this](const ImageTestDirective* test) {
    return request_.filters.empty() ||
           std::ranges::any_of(request_.filters, [test](const std::string& filter) {
             return test->text.find(filter) != std::string_view::npos;
           });
  });
  if (tests_.empty()) {
    throw Failure(ErrorCode::Usage,
                  "there are no tests with " + joined(request_.filters, " or ", quote) + " in their names",
                  "--list shows the names");
  }
}

std::vector<TestResult> TestSession::run(const std::function<void(const TestResult&)>& listener) {
  // Opened first, so that a bad path does not waste the run.
  const auto create = [this](const std::string& path) {
    return path.empty() ? nullptr : guard_.create(path);
  };
  const std::unique_ptr<OutputFile> junit_file = create(request_.junit);
  const std::unique_ptr<OutputFile> coverage_file = create(request_.coverage);
  const Image measured = coverage_file ? without_test_lines(*image_) : Image{};
  const Inspector of_measured(measured, inspector().sources());
  std::optional<Coverage> coverage;
  std::vector<Observer*> observers;
  if (coverage_file) observers.push_back(&coverage.emplace(runner_->fresh_machine(), of_measured));

  std::vector<TestResult> results;
  for (const ImageTestDirective* test : tests_) {
    listener(results.emplace_back(runner_->run(*test, observers)));
    if (request_.will_debug && results.back().failure) break;
  }

  if (junit_file) {
    junit_file->write(to_junit(results, inspector().sources()));
    junit_file->commit();
  }
  if (coverage) {
    std::vector<std::string> folders = request_.input.include_directories;
    for (const std::string& path : request_.paths) folders.push_back(directory_of(path));
    SourceFinder finder(workspace_, folders);
    coverage_file->write(
        coverage->finish([&](const SourceFile& file) { return finder.absolute_path(file); }));
    coverage_file->commit();
  }
  if (!request_.vcd.empty()) write_waveform(results[0]);
  return results;
}

/// A test can have many runs, so the last is repeated for this.
void TestSession::write_waveform(const TestResult& result) {
  StringConsole unused;
  const std::unique_ptr<Machine> machine = runner_->repeat(*tests_[0], result, unused);
  Vcd vcd(*machine, request_.machine.board, guard_.create(request_.vcd));
  asmkit::run(*machine, unused, request_.limits, std::array<Observer*, 1>{&vcd});
  vcd.finish();
}

DebuggerOptions TestSession::debugger_options(std::size_t index, const TestResult& result) const {
  DebuggerOptions options;
  options.make_machine = [this, index, result](const Image& /*image*/, Console& console,
                                               const MachineOptions& /*options*/) {
    return runner_->repeat(*tests_[index], result, console);
  };
  options.machine = request_.machine;
  options.first_step = result.steps_to_failure;
  options.step_limit = request_.limits.steps;
  options.cycle_limit = request_.limits.cycles;
  return options;
}

TestsResult run_tests(const Workspace& workspace, TestRequest request) {
  TestsResult result(request.diagnostics);
  TestSession session(workspace, std::move(request), result);
  if (!result.ok()) return result;
  attempt(result.diagnostics, [&] {
    result.tests = session.run([&result](const TestResult& test) {
      for (const Diagnostic& warning : test.warnings) result.diagnostics.add(warning);
      if (test.failure) result.diagnostics.add(*test.failure);
    });
  });
  return result;
}

}  // namespace asmkit
