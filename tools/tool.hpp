#pragma once

#include <functional>

#include "base/render.hpp"
#include "driver/targets.hpp"
#include "object/formats/image_writer.hpp"
#include "platform/native_file_system.hpp"
#include "tools/command_line.hpp"

namespace asmkit {

/// What every program's `main` has in common: the command line, the diagnostics and the exit status.
class Tool {
 public:
  Tool(std::string program, const std::string& description, std::span<const char* const> arguments);

  /// Parses the command line, runs `work` and prints the diagnostics. `work` gives the exit status for when
  /// there is no error, and may throw Failure or UsageError.
  int run(const std::function<int()>& work);
  /// Prints the diagnostics so far, and forgets them unless one is an error.
  void print_diagnostics();
  [[nodiscard]] static Colour colour();

  void add_target_option(const Target*& target);
  void add_format_option(std::optional<Format>& format, const std::string& help);
  void add_size_options(PerMemory<std::optional<Address>>& fitted);
  void add_warning_options();

  const std::string name;
  CommandLine options;
  platform::NativeFileSystem files;
  Workspace workspace;
  Sources sources;
  Diagnostics diagnostics;

 private:
  std::span<const char* const> arguments_;
  WarningPolicy policy_;
  std::size_t max_errors_ = limits::errors_shown;
};

/// Throws Failure.
void print(std::string_view text);
void print_error(std::string_view text);

}  // namespace asmkit
