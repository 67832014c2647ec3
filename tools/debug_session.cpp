#include "tools/debug_session.hpp"

#include <unistd.h>

#include "base/encoding.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/debugger/debugger.hpp"
#include "emu/run.hpp"
#include "tools/interrupt.hpp"
#include "tools/prompt.hpp"

namespace asmkit {
namespace {

constexpr std::string_view prompt_text = "(asm) ";

std::string read_commands(FileSystem& files, const std::string& path) {
  DecodedText decoded = decode_text(files.read(path, limits::source_octets));
  if (decoded.problem) throw Failure("cannot use " + quote_path(path) + ": " + decoded.problem->message);
  return std::move(decoded.text);
}

/// Line by line, as whoever writes to the pipe may wait for each answer.
std::string next_line(Console& pipe, std::uint64_t& position) {
  std::string line;
  while (!line.ends_with('\n') && line.size() < limits::source_octets && pipe.await(position))
    line += static_cast<char>(pipe.peek(position++).value_or(0));
  return line;
}

}  // namespace

DebugResult debug_session(FileSystem& files, const EmulateRequest& request, const Inspector& inspector,
                          InputStream& input) {
  const bool from_file = !request.commands.empty() && request.commands != "-";
  const bool at_terminal = isatty(STDIN_FILENO) != 0;
  const std::string script = from_file ? read_commands(files, request.commands) : "";
  // Standard input is the program's only if no command can come from there.
  const bool program_has_input =
      (!request.input.empty() && request.input != "-") || (from_file && !at_terminal);
  const auto output = files.create("-");
  StreamConsole console(input, *output);
  const InterruptFlag interrupt;
  Debugger debugger(inspector,
                    {target_of(*inspector.image().isa).make_machine, request.machine, *request.max_steps},
                    program_has_input ? &console : nullptr, console, InterruptFlag::raised());
  const auto obey = [&](std::string_view line, bool echo) {
    if (debugger.has_quit()) return;
    if (echo && !trim(line).empty()) print(std::string(prompt_text) + printable(trim(line)) + "\n");
    const std::string answer = debugger.execute(line);
    print(console.take_unfinished_line() ? "\n" + answer : answer);
  };

  print(debugger.where());
  for (const std::string_view line : split(script, '\n')) obey(line, true);
  if (at_terminal && !debugger.has_quit()) {
    Prompt prompt(std::string(prompt_text),
                  [&debugger](std::string_view line) { return debugger.complete(line); });
    while (!debugger.has_quit()) {
      const std::string line = prompt.read_line().value_or("quit");
      obey(line.empty() ? std::string(debugger.repeatable()) : line, false);
    }
  } else if (!from_file) {
    const auto commands = files.open("-");
    StreamConsole pipe(*commands, *output);
    for (std::uint64_t position = 0; !debugger.has_quit() && pipe.await(position);)
      obey(next_line(pipe, position), true);
  }
  const std::optional<Stop>& stop = debugger.machine().stop();
  return {stop ? exit_status(*stop) : 0, debugger.machine().state_json(stop ? stop->kind : StopKind::Limit),
          debugger.machine().files_written()};
}

}  // namespace asmkit
