#pragma once

#include "emu/run.hpp"
#include "emu/testing/test_machine.hpp"

namespace asmkit {

struct TestResult {
  std::string_view name;
  Location location;
  /// Nothing if it passed.
  std::optional<Diagnostic> failure{};
  /// Such as overruns.
  std::vector<Diagnostic> warnings{};
  /// More than 1 with `%interrupt_anywhere`.
  std::uint64_t runs = 0;
  double seconds = 0;
  /// These two describe the last run, so that it can be repeated. It ends when this many steps have been
  /// tried.
  std::uint64_t steps_to_failure = 0;
  std::vector<Arrival> arrivals{};
};

struct TestSettings {
  MachineFactory make_machine = nullptr;
  MachineOptions machine{};
  /// For each run of a test.
  RunLimits limits{};
};

/// Runs the tests of one program, each on a fresh machine.
class TestRunner {
 public:
  /// Throws Failure.
  TestRunner(const TestProgram& program, TestSettings settings);

  /// A machine that has not run.
  [[nodiscard]] const Machine& fresh_machine() const { return *fresh_; }
  /// `observers` see all of the test's runs.
  TestResult run(const ImageTestDirective& test, std::vector<Observer*> observers = {});
  /// A machine that will repeat the last run of a test, which is the one that failed, if any did. It sends
  /// its output to `echo`.
  [[nodiscard]] std::unique_ptr<Machine> repeat(const ImageTestDirective& test, const TestResult& result,
                                                Console& echo) const;

 private:
  [[nodiscard]] bool has_process() const;
  [[nodiscard]] bool at_limit(const Machine& machine) const;
  std::optional<Event> advance(TestMachine& machine) const;
  /// Runs until the machine stops, reaches a limit or awaits the word of an `%interrupt_anywhere`.
  void run_on(TestMachine& machine) const;
  /// The verdict on a machine that has stopped or reached a limit.
  [[nodiscard]] std::optional<Diagnostic> judge(const TestMachine& machine) const;
  /// These two finish all the runs that go on from `machine`. False at the first that fails.
  bool finish(TestMachine& machine);
  bool search(TestMachine& scout);
  [[nodiscard]] bool never_ends(const TestMachine& machine) const;
  void name_boundary(const TestMachine& scout, const ImageTestDirective& directive,
                     std::optional<Address> previous);

  const TestProgram& program_;
  TestSettings settings_;
  std::vector<Observer*> observers_;
  std::shared_ptr<TestConsole> console_ = std::make_shared<TestConsole>();
  std::unique_ptr<Machine> fresh_;
  /// Of the test that is running. The machines add their warnings to it.
  std::shared_ptr<TestResult> result_ = std::make_shared<TestResult>();
};

}  // namespace asmkit
