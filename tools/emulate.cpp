#include "tools/emulate.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/text.hpp"
#include "emu/measure/coverage.hpp"
#include "emu/measure/hazard_log.hpp"
#include "emu/measure/profile.hpp"
#include "emu/measure/trace.hpp"
#include "tools/debug_session.hpp"
#include "tools/interrupt.hpp"

namespace asmkit {
namespace {

constexpr int interrupted_status = 130;

FileDescriptor open_input(const std::string& path) {
  if (path.empty() || path == "-") return FileDescriptor(dup(STDIN_FILENO));
  FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) throw Failure("cannot read " + quote_path(path) + ": " + std::strerror(errno));
  return file;
}

/// Opened before the run, so that a bad path does not waste it.
class Report {
 public:
  explicit Report(const std::string& path) {
    if (!path.empty()) file_.emplace(path);
  }
  template <typename Make>
  void write(Make make_text) {
    if (!file_) return;
    file_->write(make_text());
    file_->commit();
  }

 private:
  std::optional<OutputFile> file_;
};

/// So that a test cannot take the last run's result for this one's. Nothing else is ours to remove yet.
void remove_old_state(const std::string& path) {
  constexpr std::string_view mark = R"({"stop":)";
  if (is_stream(path) || !identify_file(path)) return;
  std::array<char, mark.size()> start{};
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (read(file.number(), start.data(), start.size()) > 0 && std::ranges::equal(start, mark))
    remove_output(path);
}

void fit_to_target(EmulateRequest& request, const Target& target) {
  request.max_steps = request.max_steps.value_or(target.step_limit);
  if (request.machine.cores > target.most_cores)
    throw UsageError(fmt::format("{} has {}", target.isa->name, count_of(target.most_cores, "core")));
  for (const auto& setting : request.machine.settings) {
    if (std::ranges::count(target.machine_flags, setting.first, &MachineFlag::name) > 0) continue;
    throw UsageError(
        fmt::format("{} does not apply to {}; a raw image needs --target", setting.first, target.isa->name));
  }
}

/// A machine that is made for the purpose tells which files its own flags name.
void check_files(const EmulateRequest& request, LoadedProgram& program) {
  std::vector<std::string> outputs = {request.state, request.trace, request.profile, request.coverage};
  std::erase(outputs, "");
  program.paths.insert(program.paths.end(), {request.input, request.commands});
  if (!request.machine.settings.empty()) {
    StringConsole unused;
    const auto machine = target_of(*program.image.isa).make_machine(program.image, unused, request.machine);
    std::ranges::copy(machine->files_read(), std::back_inserter(program.paths));
    for (const Output& output : machine->files_written()) outputs.push_back(output.path);
  }
  check_outputs_are_distinct(outputs, program.paths);
}

int run_measured(const Tool& tool, EmulateRequest& request, const Inspector& inspector, Report& state) {
  const FileDescriptor input = open_input(request.input);
  const bool has_reports = !request.state.empty() || !request.trace.empty() || !request.profile.empty() ||
                           !request.coverage.empty();
  // With reports to write, Ctrl-C ends the run and not the process.
  std::optional<InterruptFlag> interrupt;
  if (has_reports) interrupt.emplace();
  const RunLimits limits{*request.max_steps, interrupt ? &InterruptFlag::raised() : nullptr};
  StreamConsole console(input.number(), STDOUT_FILENO, limits.interrupted);

  std::unique_ptr<Machine> machine;
  HazardLog hazards(inspector);
  if (request.hazards) {
    request.machine.on_hazard = [&](const Hazard& hazard) {
      const std::string text = hazards.describe(*machine, hazard, tool.name);
      if (text.empty()) return;
      console.flush();
      print_error(text);
    };
  }
  machine = target_of(*inspector.image().isa).make_machine(inspector.image(), console, request.machine);

  Report profile_file(request.profile);
  Report coverage_file(request.coverage);
  std::optional<Trace> trace;
  std::optional<Profile> profile;
  std::optional<Coverage> coverage;
  std::vector<Observer*> observers;
  if (!request.trace.empty())
    observers.push_back(
        &trace.emplace(*machine, inspector, console, request.trace == "-" ? "/dev/stderr" : request.trace));
  if (!request.profile.empty()) observers.push_back(&profile.emplace(*machine, inspector));
  if (!request.coverage.empty()) observers.push_back(&coverage.emplace(*machine, inspector));

  const Stop stop = run(*machine, console, limits, observers);
  const bool interrupted = interrupt && InterruptFlag::raised();
  if (trace) trace->finish();
  if (!stop.normal() && !interrupted) print_error(inspector.report(*machine, stop, tool.name));
  state.write([&] { return machine->state_json(stop.kind); });
  profile_file.write([&] { return profile->finish(request.load.paths[0]); });
  coverage_file.write([&] { return coverage->finish(); });
  write_outputs(machine->files_written());
  return interrupted ? interrupted_status : exit_status(stop);
}

}  // namespace

int emulate(Tool& tool, EmulateRequest request) {
  request.debug = request.debug || !request.commands.empty();
  if (request.debug &&
      (request.hazards || !request.trace.empty() || !request.profile.empty() || !request.coverage.empty())) {
    throw UsageError(
        "the debugger can run a program backwards, so it cannot also trace, profile, measure coverage or "
        "report hazards");
  }
  if (!request.state.empty() &&
      identify_file(request.state) != identify_file(request.input.empty() ? "/dev/stdin" : request.input) &&
      std::ranges::count(request.load.paths, identify_file(request.state), identify_file) == 0)
    remove_old_state(request.state);
  std::optional<LoadedProgram> program = load_program(request.load, tool.sources, tool.diagnostics);
  if (!program) return 1;
  tool.print_diagnostics();

  request.machine.sources = &tool.sources;
  fit_to_target(request, target_of(*program->image.isa));
  check_files(request, *program);

  const Inspector inspector(program->image, tool.sources);
  Report state(request.state);
  if (!request.debug) return run_measured(tool, request, inspector, state);
  const DebugResult result = debug_session(request, inspector, open_input(request.input).number());
  state.write([&] { return result.state_json; });
  write_outputs(result.files);
  return result.status;
}

}  // namespace asmkit
