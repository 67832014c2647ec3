#include "driver/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "driver/board.hpp"
#include "driver/source_finder.hpp"
#include "emu/measure/coverage.hpp"
#include "emu/measure/hazard_log.hpp"
#include "emu/measure/profile.hpp"
#include "emu/measure/trace.hpp"
#include "emu/measure/vcd.hpp"

namespace asmkit {
namespace {

constexpr std::string_view start_of_a_state = R"({"stop":)";

void write_report(OutputFile& file, std::string_view text) {
  file.write(text);
  file.commit();
}

}  // namespace

void RunRequest::refuse_measures() const {
  if (!hazards && trace.empty() && profile.empty() && coverage.empty() && vcd.empty()) return;
  throw UsageError(
      "the debugger can run a program backwards, so it cannot also trace, profile, measure coverage, "
      "write a waveform or report hazards");
}

Emulation::Emulation(const Workspace& workspace, RunRequest request, Outcome& outcome)
    : workspace_(workspace), guard_(workspace.files), request_(std::move(request)) {
  if (request_.paths.empty()) throw UsageError("no input files");
  if (request_.trace == "-") request_.trace = standard_error_path;
  request_.machine.sources = &outcome.sources;
  request_.machine.files = &guard_;
  if (request_.compiles) request_.machine.engine.make_code_memory = workspace.make_code_memory;
  // A plain -Werror is about the build: it does not fail a run.
  request_.machine.warnings = request_.diagnostics.warnings;
  request_.machine.warnings.apply(request_.fatal_warnings ? "error" : "no-error");
  attempt(outcome.diagnostics, [&] { load(outcome); });
  // So that a test cannot take the last run's result for this one's.
  if (guard_.peek(request_.state, start_of_a_state.size()) == start_of_a_state) guard_.remove(request_.state);
}

void Emulation::load(Outcome& outcome) {
  for (const auto& paths : {request_.paths,
                            request_.other_inputs,
                            {request_.data_path, request_.console_input, request_.board_path}}) {
    for (const std::string& path : paths) guard_.protect(path);
  }
  for (const std::string& path :
       {request_.state, request_.trace, request_.profile, request_.coverage, request_.vcd})
    guard_.claim(path, OutputKind::Report);
  load_board(guard_, request_, outcome.sources, outcome.diagnostics);
  image_ = load_program({guard_, workspace_.library_root}, request_, outcome.sources, outcome.diagnostics);
  if (!image_) return;
  fit_request_to_target();
  claim_machine_outputs();
  guard_.check();
  inspector_.emplace(*image_, outcome.sources);
  state_file_ = create_report(request_.state);
}

void Emulation::fit_request_to_target() {
  const std::string_view name = target().isa->name;
  request_.max_steps = request_.max_steps.value_or(target().step_limit);
  if (request_.machine.cores > target().most_cores)
    throw UsageError(fmt::format("{} has {}", name, count_of(target().most_cores, "core")));
  for (const auto& setting : request_.machine.settings) {
    if (std::ranges::count(target().machine_flags, setting.first, &MachineFlag::name) == 0)
      throw UsageError(
          fmt::format("{} does not apply to {}; a raw image needs --target", setting.first, name));
  }
  if (!target().has_devices && (request_.max_cycles || !request_.vcd.empty())) {
    throw UsageError(fmt::format("{} does not apply to {}, whose cycles are not counted",
                                 request_.max_cycles ? "--max-cycles" : "--vcd", name));
  }
  connect_devices(request_.machine, request_.board(), request_.devices, workspace_, target(), Rewinds::Yes);
}

/// Where a flag's value is not just a path, only a machine knows what it means, so one is made for the
/// purpose. It reads its inputs as it starts. It does not get the plain paths, since a pipe can be read only
/// once.
void Emulation::claim_machine_outputs() {
  MachineOptions options = request_.machine;
  options.settings.clear();
  for (const auto& [flag, value] : request_.machine.settings) {
    switch (std::ranges::find(target().machine_flags, flag, &MachineFlag::name)->file) {
      case MachineFlag::File::None: options.settings.emplace_back(flag, value); break;
      case MachineFlag::File::Input: guard_.protect(value); break;
      case MachineFlag::File::Report: guard_.claim(value, OutputKind::Report); break;
    }
  }
  if (options.settings.empty()) return;
  StringConsole unused;
  for (const Output& output : target().make_machine(*image_, unused, options)->files_written())
    guard_.claim(output.path, OutputKind::Image);
}

std::unique_ptr<OutputFile> Emulation::create_report(const std::string& path) {
  return path.empty() ? nullptr : guard_.create(path);
}

std::vector<std::string> Emulation::source_hints() const {
  std::vector<std::string> folders = request_.input.include_directories;
  for (const std::string& path : request_.paths) folders.push_back(directory_of(path));
  return folders;
}

MachineOptions Emulation::options_for_run(const Listener& listener, const std::atomic<bool>* interrupted) {
  MachineOptions options = request_.machine;
  if (request_.hazards) {
    options.on_hazard = [this, listener,
                         log = std::make_shared<HazardLog>(inspector())](const Hazard& hazard) {
      const std::optional<Diagnostic> warning = log->describe(*machine_, hazard);
      if (!warning) return;
      console_->flush();
      listener(*warning);
    };
  }
  options.on_notice = [this, listener](const Notice& notice) {
    console_->flush();
    warned_fatally_ = warned_fatally_ || notice.severity == Severity::Error;
    listener(inspector().describe(*machine_, notice));
  };
  connect_devices(options, request_.board(), request_.devices, workspace_, target(), Rewinds::No,
                  interrupted);
  return options;
}

Stop Emulation::run(const Listener& listener, const std::atomic<bool>* interrupted) {
  input_ = guard_.open(request_.console_input);
  output_ = guard_.create("-");
  StreamConsole& console = console_.emplace(*input_, *output_, interrupted);
  machine_ = target().make_machine(*image_, console, options_for_run(listener, interrupted));

  const std::unique_ptr<OutputFile> profile_file = create_report(request_.profile);
  const std::unique_ptr<OutputFile> coverage_file = create_report(request_.coverage);
  std::optional<Trace> trace;
  std::optional<Profile> profile;
  std::optional<Coverage> coverage;
  std::optional<Vcd> vcd;
  std::vector<Observer*> observers;
  if (!request_.trace.empty())
    observers.push_back(&trace.emplace(*machine_, inspector(), console, guard_, request_.trace));
  if (profile_file) observers.push_back(&profile.emplace(*machine_, inspector()));
  if (coverage_file) observers.push_back(&coverage.emplace(*machine_, inspector()));
  if (!request_.vcd.empty())
    observers.push_back(&vcd.emplace(*machine_, request_.machine.board, guard_.create(request_.vcd)));

  const auto is_interrupted = [&] { return interrupted != nullptr && *interrupted; };
  Stop stop;
  std::string advice;
  try {
    stop = asmkit::run(*machine_, console,
                       {*request_.max_steps, interrupted, request_.max_cycles.value_or(never)}, observers);
  } catch (const Failure& failure) {
    // A device's process has failed. The reports show what led to that, so they are still written.
    if (failure.code != ErrorCode::Fault) throw;
    console.flush();
    stop = {is_interrupted() ? StopKind::Limit : StopKind::Fault, 0, 0, failure.what()};
    advice = failure.hint;
  }

  if (trace) trace->finish();
  if (vcd) vcd->finish();
  if (!stop.normal() && !is_interrupted()) {
    Diagnostic report = inspector().report(*machine_, stop);
    if (!advice.empty()) report.hint(advice);
    listener(report);
  }
  save(*machine_, stop.kind);
  SourceFinder finder(workspace_, source_hints());
  if (profile)
    write_report(*profile_file, profile->finish(request_.paths[0], [&](const SourceFile& file) {
      return finder.nearest_name(file);
    }));
  if (coverage)
    write_report(*coverage_file,
                 coverage->finish([&](const SourceFile& file) { return finder.absolute_path(file); }));
  return stop;
}

DebuggerOptions Emulation::debugger_options() const {
  return {target().make_machine, request_.machine, *request_.max_steps, 0,
          request_.max_cycles.value_or(never)};
}

void Emulation::save(const Machine& machine, StopKind stop) {
  if (state_file_) write_report(*state_file_, machine.state_json(stop));
  guard_.write(machine.files_written());
}

RunResult run(const Workspace& workspace, RunRequest request) {
  RunResult result(request.diagnostics);
  Emulation emulation(workspace, std::move(request), result);
  if (!result.ok()) return result;
  attempt(result.diagnostics, [&] {
    result.stop =
        emulation.run([&result](const Diagnostic& diagnostic) { result.diagnostics.add(diagnostic); });
    result.state_json = emulation.machine().state_json(result.stop->kind);
  });
  return result;
}

}  // namespace asmkit
