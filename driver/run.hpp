#pragma once

#include <atomic>

#include "driver/devices.hpp"
#include "driver/file_guard.hpp"
#include "driver/program_loader.hpp"
#include "emu/debugger/debugger.hpp"

namespace asmkit {

/// A run of `asm-emu`.
struct RunRequest : LoadRequest {
  MachineOptions machine{};
  /// Nothing: the target's usual limit.
  std::optional<std::uint64_t> max_steps{};
  std::optional<Cycle> max_cycles{};
  DeviceRequest devices{};
  /// The console's input. Its output is standard output.
  std::string console_input = "-";
  /// Where to write each report; empty for none.
  std::string state{};
  std::string trace{};
  std::string profile{};
  std::string coverage{};
  std::string vcd{};
  bool hazards = false;
  /// Whether the emulator may make machine code, if the workspace lets it.
  bool compiles = true;
  /// Makes errors of the named warnings that the machine gives as it runs.
  bool fatal_warnings = false;
  /// Files that the caller will read, and that no output may replace.
  std::vector<std::string> other_inputs{};

  /// Throws UsageError if it asks for a report that the debugger cannot give.
  void refuse_measures() const;
};

struct RunResult : Outcome {
  using Outcome::Outcome;

  /// Nothing if the program could not be loaded, or the run itself failed.
  std::optional<Stop> stop;
  /// What `--state` writes. Only `run` fills it in.
  std::string state_json;
};

/// Loads a program and runs it until it stops. A fault, a deadlock and the step limit are errors. Throws
/// UsageError.
RunResult run(const Workspace& workspace, RunRequest request);

/// The steps of `run`, for a front end that shows messages as they come, or has a debugger drive the machine.
class Emulation {
 public:
  using Listener = std::function<void(const Diagnostic& diagnostic)>;

  /// Loads the program. The other members may be used only if `outcome` is then `ok()`. Throws UsageError.
  Emulation(const Workspace& workspace, RunRequest request, Outcome& outcome);

  /// Runs to the end, or until `interrupted` is set, and writes the reports. `listener` is told of hazards,
  /// of notices, and of a stop that is not normal. Throws Failure.
  Stop run(const Listener& listener, const std::atomic<bool>* interrupted = nullptr);
  /// For a debugger that drives the machine instead.
  [[nodiscard]] DebuggerOptions debugger_options() const;
  /// Writes the state, and the files that the machine's own flags ask for. Throws Failure.
  void save(const Machine& machine, StopKind stop);
  /// The same where a debugger left it, which counts as a limit if it had not stopped.
  void save(const Machine& machine) {
    save(machine, machine.stop() ? machine.stop()->kind : StopKind::Limit);
  }

  /// Whether `run` gave a warning that was to count as an error.
  [[nodiscard]] bool warned_fatally() const { return warned_fatally_; }
  /// The machine as `run` left it.
  [[nodiscard]] const Machine& machine() const { return *machine_; }
  [[nodiscard]] const Inspector& inspector() const { return *inspector_; }
  [[nodiscard]] const Target& target() const { return target_of(*image_->isa); }
  /// With what was left open filled in.
  [[nodiscard]] const RunRequest& request() const { return request_; }
  /// All reading must go through this, so that no report can replace what was read.
  FileSystem& files() { return guard_; }
  /// Where a `SourceFinder` should begin to look for the program's sources.
  [[nodiscard]] std::vector<std::string> source_hints() const;

 private:
  void load(Outcome& outcome);
  void fit_request_to_target();
  void claim_machine_outputs();
  [[nodiscard]] MachineOptions options_for_run(const Listener& listener,
                                               const std::atomic<bool>* interrupted);
  [[nodiscard]] std::unique_ptr<OutputFile> create_report(const std::string& path);

  Workspace workspace_;
  FileGuard guard_;
  RunRequest request_;
  std::optional<Image> image_;
  std::optional<Inspector> inspector_;
  /// Opened before the run, so that a bad path does not waste it.
  std::unique_ptr<OutputFile> state_file_;
  std::unique_ptr<InputStream> input_;
  std::unique_ptr<OutputFile> output_;
  std::optional<StreamConsole> console_;
  std::unique_ptr<Machine> machine_;
  bool warned_fatally_ = false;
};

}  // namespace asmkit
