#pragma once

#include "driver/devices.hpp"
#include "driver/file_guard.hpp"
#include "driver/inputs.hpp"
#include "emu/debugger/debugger.hpp"
#include "emu/testing/test_runner.hpp"

namespace asmkit {

/// A run of `asm-test`.
struct TestRequest : ProgramRequest {
  MachineOptions machine{};
  DeviceRequest devices{};
  /// For each test.
  RunLimits limits{.steps = 10'000'000};
  /// If there are any, only the tests whose names hold one of these.
  std::vector<std::string> filters{};
  /// Stop at the first failure, and be ready for `debugger_options`.
  bool will_debug = false;
  /// Where to write each report; empty for none.
  std::string junit{};
  std::string coverage{};
  /// Only for one test.
  std::string vcd{};
  /// Files that the caller will read, and that no output may replace.
  std::vector<std::string> other_inputs{};
};

struct TestsResult : Outcome {
  using Outcome::Outcome;

  std::vector<TestResult> tests;
};

/// Builds the sources with their `%test` blocks, and runs those. Each failure is an error, and so is having
/// no test. Throws UsageError.
TestsResult run_tests(const Workspace& workspace, TestRequest request);

/// The steps of `run_tests`, for a front end that shows results as they come, or debugs a failure.
class TestSession {
 public:
  /// Builds the program. The other members may be used only if `outcome` is then `ok()`. Throws UsageError.
  TestSession(const Workspace& workspace, TestRequest request, Outcome& outcome);

  /// The `%test` directives that the filters chose.
  [[nodiscard]] const std::vector<const ImageTestDirective*>& tests() const { return tests_; }
  /// Runs them in order, tells `listener` of each, and writes the reports. Throws Failure.
  std::vector<TestResult> run(const std::function<void(const TestResult& result)>& listener);
  /// Makes the debugger begin where the test of that index failed.
  [[nodiscard]] DebuggerOptions debugger_options(std::size_t index, const TestResult& result) const;

  [[nodiscard]] const Inspector& inspector() const { return *inspector_; }
  /// All reading must go through this, so that no report can replace what was read.
  FileSystem& files() { return guard_; }

 private:
  void load(Outcome& outcome);
  bool build(Outcome& outcome);
  void choose_tests();
  void write_waveform(const TestResult& result);

  Workspace workspace_;
  FileGuard guard_;
  TestRequest request_;
  std::optional<Image> image_;
  std::optional<Inspector> inspector_;
  std::optional<TestProgram> program_;
  std::optional<TestRunner> runner_;
  std::vector<const ImageTestDirective*> tests_;
};

}  // namespace asmkit
