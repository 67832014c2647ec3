#include "tools/debug_session.hpp"

#include "base/text.hpp"
#include "emu/run.hpp"
#include "platform/process.hpp"
#include "platform/prompt.hpp"

namespace asmkit {
namespace {

constexpr std::string_view prompt_text = "(asm) ";

/// Carries out one command, and returns whether that worked.
using Obey = std::function<bool(std::string_view line)>;

/// Runs every line, also after one has failed. Returns the first that did.
std::optional<SourceRange> run_script(FileId script, Sources& sources, const Obey& obey) {
  const OriginId origin = sources.add_origin({script, OriginKind::File, {}, 0});
  const std::string_view text = sources.file(script).text();
  std::optional<SourceRange> first_failure;
  for (const std::string_view line : split(text, '\n')) {
    if (obey(line) || first_failure) continue;
    const std::string_view command = trim(line);
    first_failure.emplace(Location{origin, static_cast<std::uint32_t>(command.data() - text.data())},
                          command.size());
  }
  return first_failure;
}

/// Line by line, as whoever writes to the pipe may wait for each answer.
std::string next_line(Console& pipe, std::uint64_t& position) {
  std::string line;
  while (!line.ends_with('\n') && line.size() < limits::source_octets && pipe.await(position))
    line += static_cast<char>(pipe.peek(position++).value_or(0));
  return line;
}

}  // namespace

int debug_session(const DebugSession& session) {
  const std::string& commands = session.commands;
  FileSystem& files = session.files;
  const std::unique_ptr<InputStream> standard_input = files.open("-");
  const std::unique_ptr<InputStream> program_input = files.open(session.console_input);
  const std::unique_ptr<OutputFile> output = files.create("-");
  const bool from_file = !commands.empty() && commands != "-";
  const bool at_terminal = standard_input->is_terminal();
  Sources& sources = session.sources;
  const FileId script =
      add_text_file(sources, commands, from_file ? files.read(commands, limits::source_octets) : "");
  // Standard input is the program's only if no command can come from there.
  const bool program_has_input = session.console_input != "-" || (from_file && !at_terminal);
  StreamConsole console(*program_input, *output);
  const platform::InterruptFlag interrupt;
  Debugger debugger(session.inspector, session.options, program_has_input ? &console : nullptr, console,
                    platform::InterruptFlag::raised());
  const auto obey = [&](std::string_view line, bool echo) {
    if (debugger.has_quit()) return true;
    if (echo && !trim(line).empty()) output->write(std::string(prompt_text) + printable(trim(line)) + "\n");
    const std::string answer = debugger.execute(line);
    output->write(console.take_unfinished_line() ? "\n" + answer : answer);
    return !debugger.last_command_failed();
  };

  output->write(debugger.where());
  std::optional<SourceRange> failed =
      run_script(script, sources, [&](std::string_view line) { return obey(line, true); });
  if (at_terminal && !debugger.has_quit()) {
    platform::Prompt prompt(std::string(prompt_text),
                            [&debugger](std::string_view line) { return debugger.complete(line); });
    while (!debugger.has_quit()) {
      const std::string line = prompt.read_line().value_or("quit");
      obey(line.empty() ? std::string(debugger.repeatable()) : line, false);
    }
  } else if (!from_file) {
    StreamConsole pipe(*standard_input, *output);
    for (std::uint64_t position = 0; !debugger.has_quit() && pipe.await(position);) {
      // Plain --debug on a pipe is a conversation, in which a refused command is an answer like any other.
      // A false assertion is a failure even there.
      const bool worked = obey(next_line(pipe, position), true);
      if ((!worked && commands == "-") || debugger.an_assertion_failed()) failed.emplace();
    }
  }
  const std::optional<Stop>& stop = debugger.machine().stop();
  if (session.on_end) session.on_end(debugger.machine());
  if (failed) throw Failure(ErrorCode::Usage, *failed, "a debugger command failed");
  return stop ? exit_status(*stop) : 0;
}

int debug_session(Emulation& emulation, const std::string& commands) {
  const RunRequest& request = emulation.request();
  const auto save = [&emulation](const Machine& machine) { emulation.save(machine); };
  return debug_session({emulation.inspector(), emulation.files(), *request.machine.sources,
                        emulation.debugger_options(), commands, request.console_input, save});
}

}  // namespace asmkit
