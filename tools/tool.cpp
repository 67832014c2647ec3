#include "tools/tool.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/render.hpp"
#include "base/render_json.hpp"
#include "base/text.hpp"
#include "platform/child_process.hpp"
#include "platform/code_memory.hpp"
#include "platform/process.hpp"

namespace asmkit {
namespace {

constexpr int bad_input_status = 1;
constexpr int bad_usage_status = 2;

/// Relative to the running program, so that a build folder is like an installation, and either can be moved.
std::string installed_library_root() {
  return simplify_path(directory_of(platform::program_path()) + "../share/asm");
}

Colour colour() { return platform::wants_colour() ? Colour::On : Colour::Off; }

/// Known before the command line is parsed, so that a mistake in it is reported in JSON too.
bool asks_for_json(std::span<const std::string> arguments) {
  bool json = false;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].starts_with("--diagnostics-format=")) json = arguments[i].ends_with("=json");
    if (i > 0 && arguments[i - 1] == "--diagnostics-format") json = arguments[i] == "json";
  }
  return json;
}

}  // namespace

Tool::Tool(std::string program, const std::string& description, int argc, char** argv)
    : Tool(std::move(program), description, platform::start_process(argc, argv)) {}

Tool::Tool(std::string program, const std::string& description, std::vector<std::string> arguments)
    : name(std::move(program)),
      workspace{files, installed_library_root(), platform::start_child, platform::make_code_memory},
      options(name, description, files),
      arguments_(std::move(arguments)) {
  if (asks_for_json(arguments_)) json_entries_.emplace();
}

int Tool::run(const std::function<int()>& work) {
  Outcome own;
  int status = 0;
  try {
    attempt(own.diagnostics, [&] {
      if (const auto text = options.parse(arguments_)) return print(*text);
      status = work();
    });
  } catch (const UsageError& error) {
    status = report_usage(error);
  }
  if (!own.ok()) status = report(own);
  if (json_entries_) print_error("[" + joined(*json_entries_, ",\n", std::identity{}) + "]\n");
  return status;
}

int Tool::report_usage(const UsageError& error) {
  Outcome outcome;
  outcome.diagnostics.error(ErrorCode::Usage, {}, error.what())
      .hint(fmt::format("'{} --help' lists the options", name));
  report(outcome);
  return bad_usage_status;
}

int Tool::report(const Outcome& outcome) {
  if (json_entries_) {
    for (const Diagnostic* diagnostic : in_source_order(outcome.diagnostics, outcome.sources))
      report(*diagnostic, outcome.sources);
  } else if (!outcome.diagnostics.all().empty()) {
    print_error(render(outcome.diagnostics, outcome.sources, name, colour()));
  }
  return outcome.ok() ? 0 : bad_input_status;
}

void Tool::report(const Diagnostic& diagnostic, const Sources& sources) {
  if (json_entries_) return json_entries_->push_back(render_json(diagnostic, sources));
  print_error(render(diagnostic, sources, name, colour()));
}

void Tool::print(std::string_view text) { files.create("-")->write(text); }

void Tool::print_from_source(std::string_view text) {
  if (!json_entries_) return print_error(joined(split(text, '\n'), "\n", printable_line));
  json_entries_->push_back(fmt::format(
      R"({{"severity":"note","code":"print","message":{},"file":null,"range":null,"hint":null,"notes":[]}})",
      json_string(text)));
}

void Tool::print_error(std::string_view text) {
  try {
    files.create(std::string(standard_error_path))->write(text);
  } catch (const Failure&) {
    // There is nowhere left to say so.
  }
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

void Tool::add_board_option(std::string& path) {
  options.option(
      "--board", "FILE",
      [this, &path](const std::string& value) {
        if (value.empty()) throw UsageError("--board needs the name of a file");
        path = files.with_slashes(value);
      },
      "The clock, memory sizes and devices, in TOML; other flags beat it");
}

void Tool::add_size_options(PerMemory<std::optional<Address>>& fitted) {
  options.number(
      "--program-size", 1, limits::image_octets, [&fitted](Address cells) { fitted.program = cells; },
      "The board's program memory, in cells");
  options.number(
      "--data-size", 1, limits::image_octets / 4, [&fitted](Address cells) { fitted.data = cells; },
      "The board's data memory, in words");
}

void Tool::add_diagnostic_options(DiagnosticOptions& diagnostics) {
  options.group("Diagnostics");
  options.equivalent("-strict", "-Werror=user");
  options.option(
      "-W", "WARNING",
      [&diagnostics](const std::string& flag) {
        if (diagnostics.warnings.apply(flag)) return;
        const std::string hint =
            warning_spelling_hint(std::string_view(flag).substr(flag.starts_with("no-") ? 3 : 0));
        throw UsageError("unknown warning option " + quote("-W" + flag) + (hint.empty() ? "" : "; " + hint));
      },
      "-Wall, -WNAME, -Wno-NAME, -Werror, -Werror=NAME");
  options.number(
      "--max-errors", 0, UINT32_MAX, [&diagnostics](std::size_t count) { diagnostics.max_errors = count; },
      "Stop after N errors (100); 0 shows all");
  options.option(
      "--diagnostics-format", "FORMAT",
      [](const std::string& format) {
        if (format != "text" && format != "json")
          throw UsageError("--diagnostics-format takes text or json, not " + quote(format));
      },
      "text, or json for one array on standard error");
}

}  // namespace asmkit
