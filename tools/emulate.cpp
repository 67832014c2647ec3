#include "tools/emulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/text.hpp"
#include "driver/file_guard.hpp"
#include "emu/measure/coverage.hpp"
#include "emu/measure/hazard_log.hpp"
#include "emu/measure/profile.hpp"
#include "emu/measure/trace.hpp"
#include "tools/debug_session.hpp"
#include "tools/interrupt.hpp"

namespace asmkit {
namespace {

constexpr int interrupted_status = 130;

/// Opened before the run, so that a bad path does not waste it.
class Report {
 public:
  Report(FileSystem& files, const std::string& path) {
    if (!path.empty()) file_ = files.create(path);
  }
  template <typename Make>
  void write(Make make_text) {
    if (!file_) return;
    file_->write(make_text());
    file_->commit();
  }

 private:
  std::unique_ptr<OutputFile> file_;
};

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
void check_files(FileGuard& guard, const EmulateRequest& request, LoadedProgram& program) {
  for (const std::string& path : {request.input.empty() ? "-" : request.input, request.commands})
    guard.protect(path);
  StringConsole unused;
  if (!request.machine.settings.empty()) {
    for (const Output& output :
         target_of(*program.image.isa).make_machine(program.image, unused, request.machine)->files_written())
      guard.claim(output.path, OutputKind::Image);
  }
  for (const std::string& path : {request.state, request.trace, request.profile, request.coverage})
    guard.claim(path, OutputKind::Report);
}

int run_measured(const Tool& tool, FileGuard& guard, EmulateRequest& request, const Inspector& inspector,
                 Report& state) {
  const auto input = guard.open(request.input.empty() ? "-" : request.input);
  const auto output = guard.create("-");
  const bool has_reports = !request.state.empty() || !request.trace.empty() || !request.profile.empty() ||
                           !request.coverage.empty();
  // With reports to write, Ctrl-C ends the run and not the process.
  std::optional<InterruptFlag> interrupt;
  if (has_reports) interrupt.emplace();
  const RunLimits limits{*request.max_steps, interrupt ? &InterruptFlag::raised() : nullptr};
  StreamConsole console(*input, *output, limits.interrupted);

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

  Report profile_file(guard, request.profile);
  Report coverage_file(guard, request.coverage);
  std::optional<Trace> trace;
  std::optional<Profile> profile;
  std::optional<Coverage> coverage;
  std::vector<Observer*> observers;
  if (!request.trace.empty())
    observers.push_back(&trace.emplace(*machine, inspector, console, guard,
                                       request.trace == "-" ? "/dev/stderr" : request.trace));
  if (!request.profile.empty()) observers.push_back(&profile.emplace(*machine, inspector));
  if (!request.coverage.empty()) observers.push_back(&coverage.emplace(*machine, inspector));

  const Stop stop = run(*machine, console, limits, observers);
  const bool interrupted = interrupt && InterruptFlag::raised();
  if (trace) trace->finish();
  if (!stop.normal() && !interrupted) print_error(inspector.report(*machine, stop, tool.name));
  state.write([&] { return machine->state_json(stop.kind); });
  profile_file.write([&] { return profile->finish(request.load.paths[0]); });
  coverage_file.write(
      [&] { return coverage->finish([&](const SourceFile& file) { return guard.absolute(file.name()); }); });
  guard.write(machine->files_written());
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
  FileGuard guard(tool.files);
  std::optional<LoadedProgram> program =
      load_program({guard, tool.workspace.library_root}, request.load, tool.sources, tool.diagnostics);
  if (!program) return 1;
  tool.print_diagnostics();

  request.machine.sources = &tool.sources;
  request.machine.files = &guard;
  fit_to_target(request, target_of(*program->image.isa));
  check_files(guard, request, *program);

  const Inspector inspector(program->image, tool.sources);
  Report state(guard, request.state);
  if (!request.debug) return run_measured(tool, guard, request, inspector, state);
  const DebugResult result =
      debug_session(guard, request, inspector, *guard.open(request.input.empty() ? "-" : request.input));
  state.write([&] { return result.state_json; });
  guard.write(result.files);
  return result.status;
}

}  // namespace asmkit
