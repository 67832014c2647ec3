#include "tools/tool.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "platform/process.hpp"

namespace asmkit {
namespace {

/// Or else the next file that is opened would take a closed stream's place. Using one still fails.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

Tool::Tool(std::string program, const std::string& description, std::span<const char* const> arguments)
    : name(std::move(program)),
      options(name, description),
      workspace{files, simplify_path(directory_of(platform::program_path()) + "../share/asm")},
      arguments_(arguments) {}

int Tool::run(const std::function<int()>& work) {
  // A closed pipe or a size limit should be an error that we clean up after, not sudden death.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  occupy_closed_streams();
  int status = 0;
  try {
    if (const auto text = options.parse(arguments_)) {
      print(*text);
      return 0;
    }
    diagnostics = Diagnostics(policy_, max_errors_);
    status = work();
  } catch (const UsageError& error) {
    print_error(fmt::format("{0}: error: {1}\nhint: '{0} --help' lists the options\n", name, error.what()));
    return 2;
  } catch (const Failure& failure) {
    diagnostics.report(failure);
  } catch (const std::bad_alloc&) {
    diagnostics.error({}, "out of memory");
  }
  print_diagnostics();
  return diagnostics.failed() ? 1 : status;
}

Colour Tool::colour() {
  const char* terminal = std::getenv("TERM");
  const bool wanted =
      std::getenv("NO_COLOR") == nullptr && (terminal == nullptr || std::string_view(terminal) != "dumb");
  return wanted && isatty(STDERR_FILENO) != 0 ? Colour::On : Colour::Off;
}

void Tool::print_diagnostics() {
  if (diagnostics.all().empty()) return;
  print_error(render(diagnostics, sources, name, colour()));
  if (!diagnostics.failed()) diagnostics = Diagnostics(policy_, max_errors_);
}

void Tool::add_target_option(const Target*& target) {
  const std::string names = joined(all_targets(), ", ", [](const Target& each) { return each.isa->name; });
  options.option(
      "--target", "NAME",
      [&target, names](const std::string& wanted) {
        target = find_target(wanted);
        if (target == nullptr)
          throw UsageError(fmt::format("unknown target {}; there are {}", quote(wanted), names));
      },
      "The processor: " + names);
}

void Tool::add_format_option(std::optional<Format>& format, const std::string& help) {
  const std::string names = joined(all_formats, ", ", &FormatInfo::name);
  options.option(
      "-f,--format", "FORMAT",
      [&format, names](const std::string& wanted) {
        format = format_named(wanted);
        if (!format) throw UsageError(fmt::format("unknown format {}; there are {}", quote(wanted), names));
      },
      help);
}

void Tool::add_size_options(PerMemory<std::optional<Address>>& fitted) {
  options.number(
      "--program-size", 1, limits::image_octets, [&fitted](Address cells) { fitted.program = cells; },
      "The board's program memory, in cells");
  options.number(
      "--data-size", 1, limits::image_octets / 4, [&fitted](Address cells) { fitted.data = cells; },
      "The board's data memory, in words");
}

void Tool::add_warning_options() {
  options.group("Diagnostics");
  options.option(
      "-W", "WARNING",
      [this](const std::string& flag) {
        if (policy_.apply(flag)) return;
        const std::string hint =
            warning_spelling_hint(std::string_view(flag).substr(flag.starts_with("no-") ? 3 : 0));
        throw UsageError("unknown warning option " + quote("-W" + flag) + (hint.empty() ? "" : "; " + hint));
      },
      "-Wall, -WNAME, -Wno-NAME, -Werror, -Werror=NAME");
  options.number(
      "--max-errors", 0, UINT32_MAX, [this](std::size_t count) { max_errors_ = count; },
      "Stop after N errors (100); 0 shows all");
}

void print(std::string_view text) { platform::NativeFileSystem().create("-")->write(text); }

void print_error(std::string_view text) {
  try {
    platform::NativeFileSystem().create(std::string(standard_error_path))->write(text);
  } catch (const Failure&) {
    // There is nowhere left to say so.
  }
}

}  // namespace asmkit
