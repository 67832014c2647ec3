#include "emu/testing/test_runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <unordered_set>

#include "base/text.hpp"
#include "object/allowances.hpp"

// A test with `%interrupt_anywhere` has a run for each instruction boundary. Those runs are all alike up to
// their boundary, so one machine, the scout, goes through the test without the word. At each boundary a clone
// of it is given the word, and runs to the end. The scout itself is not one of the runs: it may well
// deadlock, in a test that waits for the word.

namespace asmkit {
namespace {

/// Most tests are over before the fast executor would have paid for its start.
constexpr std::uint64_t events_stepped_first = 200;
/// A scout that never ends is polling for the word. Once it has gone so many steps without coming to a new
/// instruction, further turns of its loop are not tried.
constexpr std::uint64_t longest_poll = 1000;
constexpr std::uint64_t most_runs = 1'000'000;

std::string describe_early_end(const Stop& stop) {
  switch (stop.kind) {
    case StopKind::End: return "it ran off the end of the program";
    case StopKind::Return: return "it returned before %endtest";
    case StopKind::Input: return "it waits for input, and there is no more";
    case StopKind::Exit: return fmt::format("it exited with status {}", stop.status);
    default: return "";
  }
}

/// The innermost place that is not in the standard library.
Location place_to_blame(const Inspector& inspector, const Machine& machine, const Stop& stop) {
  const Sources& sources = inspector.sources();
  std::vector<Address> addresses = machine.call_sites(stop.core);
  // The instruction that sent the exit status is complete.
  addresses.insert(addresses.begin(),
                   machine.pc(stop.core).value_or(0) - (stop.kind == StopKind::Exit ? 1 : 0));
  for (const Address address : addresses) {
    const Location at = sources.outside_library(inspector.location(machine, stop.core, address));
    if (at.known() && !sources.file(at).in_library()) return at;
  }
  return {};
}

}  // namespace

TestRunner::TestRunner(const TestProgram& program, TestSettings settings)
    : program_(program), settings_(std::move(settings)) {
  settings_.machine.spare_buses_are_ports = true;
  settings_.machine.on_notice = [result = result_](const Notice& notice) {
    if (notice.kind != Notice::Kind::Overrun || result->runs > 0) return;
    result->warnings.push_back(Inspector::describe(notice));
    result->warnings.back().range = result->location;
  };
  // Each test starts processes of its own.
  MachineOptions options = settings_.machine;
  for (auto& entry : options.board.buses) {
    if (entry.second.type == DeviceType::Process) entry.second.type = DeviceType::Port;
  }
  fresh_ = settings_.make_machine(program_.inspector.image(), *console_, options);
}

bool TestRunner::has_process() const {
  return std::ranges::any_of(settings_.machine.board.buses,
                             [](const auto& entry) { return entry.second.type == DeviceType::Process; });
}

bool TestRunner::at_limit(const Machine& machine) const {
  return machine.steps() >= settings_.limits.steps || machine.cycles() >= settings_.limits.cycles;
}

std::optional<Event> TestRunner::advance(TestMachine& machine) const {
  const std::optional<Event> event = machine.advance(settings_.limits.cycles);
  if (!event) return event;
  for (Observer* observer : observers_) observer->saw(*event);
  return event;
}

void TestRunner::run_on(TestMachine& machine) const {
  const RunLimits& limits = settings_.limits;
  const std::optional<Lookout> lookout = lookout_for(observers_);
  for (std::uint64_t turn = 0; !machine.stop() && !at_limit(machine) && machine.awaited().empty(); ++turn) {
    if (turn < events_stepped_first) {
      advance(machine);
    } else if (observers_.empty()) {
      machine.run_until(limits.steps, limits.cycles);
    } else if (const std::optional<Event> event = advance(machine); event && event->core == 0 && lookout) {
      machine.glide(limits.steps - machine.steps(), limits.cycles, *lookout);
    }
  }
}

std::optional<Diagnostic> TestRunner::judge(const TestMachine& machine) const {
  if (machine.passed()) return std::nullopt;
  if (const Diagnostic* failure = machine.failure()) return *failure;
  const bool out_of_cycles = machine.cycles() >= settings_.limits.cycles;
  const Stop stop = machine.stop().value_or(
      Stop{StopKind::Limit, 0, 0, out_of_cycles ? count_of(settings_.limits.cycles, "cycle") : ""});
  Diagnostic report = program_.inspector.report(machine, stop);
  if (stop.normal()) report.message = describe_early_end(stop);
  report.range = place_to_blame(program_.inspector, machine, stop);
  return report;
}

bool TestRunner::finish(TestMachine& machine) {
  run_on(machine);
  if (!machine.stop() && !at_limit(machine)) return search(machine);
  ++result_->runs;
  result_->failure = judge(machine);
  result_->steps_to_failure = machine.steps() + (machine.stop() ? 1 : 0);
  result_->arrivals = machine.arrivals();
  return !result_->failure;
}

bool TestRunner::never_ends(const TestMachine& machine) const {
  TestMachine probe(machine);
  while (!probe.stop() && !at_limit(probe)) probe.run_until(settings_.limits.steps, settings_.limits.cycles);
  return !probe.stop();
}

void TestRunner::name_boundary(const TestMachine& scout, const ImageTestDirective& directive,
                               std::optional<Address> previous) {
  if (!result_->failure) return;
  const Inspector& inspector = program_.inspector;
  const Address next = scout.pc(0).value_or(0);
  const auto spell = [&](Address address) { return quote(inspector.instruction(scout, 0, address)); };
  result_->failure->note(inspector.location(scout, 0, next),
                         fmt::format("the word from bus {} arrived here, {}before {}", directive.values[0],
                                     previous ? "after " + spell(*previous) + " and " : "", spell(next)));
}

bool TestRunner::search(TestMachine& scout) {
  const Location directive_at = scout.awaited().back()->location;
  if (has_process())
    throw Failure(ErrorCode::Unsupported, directive_at,
                  "%interrupt_anywhere cannot copy the process of a --device");
  std::unordered_set<Address> visited;
  std::uint64_t steps_at_new_address = scout.steps();
  std::optional<bool> is_endless;
  std::optional<Address> previous;
  // A check that fails without the word counts only if there is a later boundary for the word to come at.
  std::optional<TestMachine> failed;

  while (true) {
    const bool may_be_polling = scout.steps() - steps_at_new_address > longest_poll;
    if (may_be_polling && !is_endless) is_endless = never_ends(scout);
    for (const ImageTestDirective* directive : scout.awaited()) {
      if (may_be_polling && *is_endless) break;
      if (result_->runs >= most_runs)
        throw Failure(ErrorCode::Limit, directive_at, fmt::format("it needs more than {} runs", most_runs));
      TestMachine run(failed ? *failed : scout);
      if (!failed) run.deliver(*directive);
      if (finish(run)) continue;
      name_boundary(scout, *directive, previous);
      return false;
    }

    const std::uint64_t steps = scout.steps();
    const std::size_t awaited = scout.awaited().size();
    while (scout.steps() == steps && scout.awaited().size() == awaited && !at_limit(scout)) {
      if (scout.failure() != nullptr && !failed) failed.emplace(scout);
      if (scout.stop() && !scout.overlook_failure()) return true;
      const std::optional<Event> event = advance(scout);
      if (!event || !event->instruction || event->core != 0) continue;
      previous = event->address;
      if (visited.insert(event->address).second) steps_at_new_address = scout.steps();
    }
    if (scout.stop() || at_limit(scout)) return true;
  }
}

TestResult TestRunner::run(const ImageTestDirective& test, std::vector<Observer*> observers) {
  observers_ = std::move(observers);
  const auto began = std::chrono::steady_clock::now();
  TestResult& result = *result_ = {test.text, test.location};
  try {
    console_->lengths = {};
    TestMachine machine(has_process()
                            ? settings_.make_machine(program_.inspector.image(), *console_, settings_.machine)
                            : fresh_->clone(),
                        console_, program_, test);
    finish(machine);
  } catch (const Failure& failure) {
    result.failure = Diagnostics().report(failure);
  }
  if (result.failure) {
    Diagnostic& failure = *result.failure;
    failure.message = fmt::format("test '{}' failed: {}", printable(test.text), failure.message);
    if (!failure.range.start.known()) failure.range = test.location;
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return result;
}

std::unique_ptr<Machine> TestRunner::repeat(const ImageTestDirective& test, const TestResult& result,
                                            Console& echo) const {
  auto console = std::make_shared<TestConsole>(&echo);
  MachineOptions options = settings_.machine;
  options.on_notice = nullptr;
  std::unique_ptr<Machine> fresh = settings_.make_machine(program_.inspector.image(), *console, options);
  return std::make_unique<TestMachine>(std::move(fresh), std::move(console), program_, test, result.arrivals);
}

}  // namespace asmkit
