#pragma once

#include <functional>

#include "driver/targets.hpp"
#include "driver/workspace.hpp"
#include "platform/native_file_system.hpp"
#include "tools/command_line.hpp"

namespace asmkit {

/// What every program's `main` has in common: the command line, the printing of diagnostics and the exit
/// status.
class Tool {
 public:
  Tool(std::string program, const std::string& description, int argc, char** argv);
  /// For a command line that is not the process's own.
  Tool(std::string program, const std::string& description, std::vector<std::string> arguments);

  /// Parses the command line and runs `work`, which gives the exit status and may throw Failure or
  /// UsageError.
  int run(const std::function<int()>& work);
  /// Prints the diagnostics, and returns the exit status that they call for.
  int report(const Outcome& outcome);
  void report(const Diagnostic& diagnostic, const Sources& sources);
  /// Writes to standard output. Throws Failure.
  void print(std::string_view text);
  /// Writes to standard error what a source prints while it is assembled.
  void print_from_source(std::string_view text);

  void add_target_option(const Target*& target);
  void add_format_option(std::optional<Format>& format, const std::string& help);
  void add_board_option(std::string& path);
  void add_size_options(PerMemory<std::optional<Address>>& fitted);
  void add_diagnostic_options(DiagnosticOptions& diagnostics);

  const std::string name;
  platform::NativeFileSystem files;
  const Workspace workspace;
  CommandLine options;

 private:
  void print_error(std::string_view text);
  int report_usage(const UsageError& error);

  std::vector<std::string> arguments_;
  /// With --diagnostics-format=json: the entries of the one array that is printed at the end.
  std::optional<std::vector<std::string>> json_entries_;
};

}  // namespace asmkit
