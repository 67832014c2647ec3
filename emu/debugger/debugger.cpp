#include "emu/debugger/debugger.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/debugger/places.hpp"

namespace asmkit {

std::span<const Debugger::Command> Debugger::commands() {
  using D = Debugger;
  static constexpr auto all = std::to_array<Command>({
      {"run", "r", "", "go back to the start, and run", &D::on_run},
      {"start", "starti", "", "go back to the start", &D::on_run},
      {"continue", "c", "[N]", "run until something stops it", &D::on_move},
      {"step", "s", "[N]", "run one line, into calls", &D::on_move, Stride::Line},
      {"next", "n", "[N]", "run one line, over calls", &D::on_move, Stride::LineOverCalls},
      {"stepi", "si", "[N]", "run one instruction", &D::on_move, Stride::Instruction},
      {"nexti", "ni", "[N]", "run one instruction, over calls", &D::on_move, Stride::InstructionOverCalls},
      {"finish", "fin", "", "run until this routine returns", &D::on_move, Stride::OutOfCall},
      {"reverse-continue", "rc", "[N]", "run backwards until something stops it", &D::on_move},
      {"reverse-step", "rs", "[N]", "go back one line, into calls", &D::on_move, Stride::Line},
      {"reverse-next", "rn", "[N]", "go back one line, over calls", &D::on_move, Stride::LineOverCalls},
      {"reverse-stepi", "rsi", "[N]", "go back one instruction", &D::on_move, Stride::Instruction},
      {"reverse-nexti", "rni", "[N]", "go back one instruction, over calls", &D::on_move,
       Stride::InstructionOverCalls},
      {"reverse-finish", "", "", "go back to the call of this routine", &D::on_move, Stride::OutOfCall},
      {"break", "b", "[PLACE] [if EXPR]", "stop at a label, LINE, FILE:LINE or *ADDRESS", &D::on_break},
      {"tbreak", "", "[PLACE] [if EXPR]", "the same, once", &D::on_break},
      {"watch", "", "EXPR [if EXPR]", "stop when a value changes; for an address, the word there",
       &D::on_watch},
      {"condition", "", "N [EXPR]", "set or remove a condition", &D::on_condition},
      {"delete", "d", "[N...]", "remove breakpoints and watchpoints", &D::on_change_triggers},
      {"disable", "", "[N...]", "switch them off", &D::on_change_triggers},
      {"enable", "", "[N...]", "switch them on", &D::on_change_triggers},
      {"backtrace", "bt where", "", "show the calls that are under way", &D::on_backtrace},
      {"info", "i", "TOPIC", "show part of the state; alone, list the topics", &D::on_info},
      {"print", "p", "EXPR", "show a value", &D::on_print},
      {"display", "", "[EXPR]", "show a value, or a topic such as stack, at every stop", &D::on_display},
      {"undisplay", "", "[N...]", "show it no more", &D::on_undisplay},
      {"assert", "", "EXPR", "fail, and say what was found, if it is 0", &D::on_assert},
      {"set", "", "[var] TARGET = EXPR", "change a register, a variable or a cell of memory", &D::on_set},
      {"call", "", "ROUTINE(EXPR, ...)", "run a routine, and show what it leaves; $ is then the top of that",
       &D::on_call},
      {"x", "", "[/N[x|d|u|c|s|i]] ADDRESS", "show N cells of memory, or instructions", &D::on_examine},
      {"list", "l", "[PLACE]", "show the source", &D::on_list},
      {"disassemble", "", "[PLACE]", "show the instructions", &D::on_disassemble},
      {"core", "thread", "[N]", "choose the core to look at and step", &D::on_core},
      {"input", "", "TEXT", "give the program a line of input; in quotes, exactly that text", &D::on_input},
      {"help", "h", "[COMMAND]", "show this", &D::on_help},
      {"quit", "q exit", "", "leave", &D::on_quit},
  });
  return all;
}

Debugger::Debugger(const Inspector& inspector, const DebuggerOptions& options, Console* input,
                   Console& output, std::atomic<bool>& interrupted)
    : inspector_(inspector),
      timeline_(inspector.image(), options.make_machine, options.machine, options.cycle_limit, input, output),
      controller_(timeline_, inspector, options.step_limit, interrupted) {
  while (machine().steps() < options.first_step && !machine().stop() && !timeline_.out_of_cycles() &&
         !interrupted)
    timeline_.advance();
  if (const auto& stop = machine().stop()) controller_.core = stop->core;
}

const Debugger::Command& Debugger::find_command(std::string_view word) {
  std::vector<const Command*> begun;
  SpellingHint hint(word);
  for (const Command& command : commands()) {
    if (command.name == word || std::ranges::count(words_of(command.aliases), word) > 0) return command;
    if (command.name.starts_with(word)) begun.push_back(&command);
    hint.consider(command.name);
  }
  if (begun.size() == 1) return *begun[0];
  if (begun.empty() || word.empty())
    throw Failure(ErrorCode::UnknownWord, "unknown command " + quote(word),
                  hint.text().empty() ? "'help' lists the commands" : hint.text());
  const std::string names = joined(begun, ", ", &Command::name);
  throw Failure(ErrorCode::Ambiguous, quote(word) + " could be several commands", names);
}

std::string Debugger::obey(const std::string& line) {
  const std::string_view word = std::string_view(line).substr(0, line.find_first_of(" \t/"));
  repeatable_.clear();
  const std::string_view arguments = trim(std::string_view(line).substr(word.size()));
  if (std::ranges::count(machine().view_names(), word) > 0) {
    if (!arguments.empty()) throw Failure(ErrorCode::Usage, quote(word) + " takes no argument");
    return on_info({}, word);
  }
  const Command& command = find_command(word);
  if (command.arguments.empty() && !arguments.empty())
    throw Failure(ErrorCode::Usage, quote(command.name) + " takes no argument");
  if (arguments.empty() && !command.arguments.empty() && !command.arguments.ends_with(']') &&
      command.name != "info") {
    throw Failure(ErrorCode::Usage, quote(command.name) + " needs an argument",
                  fmt::format("{} {}", command.name, command.arguments));
  }
  if (command.obey == &Debugger::on_move) repeatable_ = line;
  const std::string answer = (this->*command.obey)(command, arguments);
  const bool ran = command.obey == &Debugger::on_move || command.obey == &Debugger::on_run ||
                   command.obey == &Debugger::on_call;
  return answer + (ran ? show_displays() : "");
}

std::string Debugger::execute(std::string_view line) {
  last_command_failed_ = false;
  line = trim(line);
  if (line.empty() || line[0] == '#') return "";
  std::string answer;
  try {
    answer = obey(std::string(line));  // a copy, as `line` may point into `repeatable_`
  } catch (const Failure& failure) {
    last_command_failed_ = true;
    answer = fmt::format("error: {}\n{}", failure.what(),
                         failure.hint.empty() ? "" : "hint: " + failure.hint + "\n");
  }
  const auto warning = [this](const Notice& notice) {
    const std::string place = notice.address ? inspector_.place(machine(), 0, *notice.address) + ": " : "";
    return (notice.severity == Severity::Note ? "note: " : "warning: ") + place + notice.text + "\n";
  };
  return joined(timeline_.take_notices(), "", warning) + answer;
}

std::vector<std::string_view> Debugger::info_topics() const {
  std::vector<std::string_view> topics(machine().view_names().begin(), machine().view_names().end());
  topics.insert(topics.begin(), "breakpoints");  // first, so that `info b` means this and not `buses`
  topics.insert(topics.end(), {"watchpoints", "cores", "threads", "labels", "display"});
  return topics;
}

std::vector<std::string> Debugger::complete(std::string_view line) const {
  const std::string_view begun = line.substr(line.find_last_of(" \t") + 1);
  const std::vector<std::string_view> before = words_of(line.substr(0, line.size() - begun.size()));
  std::vector<std::string> found;
  const auto offer = [&](std::string_view sigil, std::string_view name) {
    if (name.starts_with(begun.substr(sigil.size()))) found.push_back(std::string(sigil).append(name));
  };
  if (before.empty() || before[0] == "help") {
    for (const Command& command : commands()) offer("", command.name);
  } else if (before[0] == "info" || before[0] == "i") {
    for (const std::string_view topic : info_topics()) offer("", topic);
  } else {
    const std::string_view sigil = begun.substr(0, begun.starts_with('$') || begun.starts_with('.') ? 1 : 0);
    for (const ImageSymbol& symbol : inspector_.labels(machine()).symbols) offer(sigil, symbol.name);
    if (before[0] == "set" || before[0] == "display" || before[0] == "assert") {
      for (const RegisterName& each : machine().register_names()) {
        if (each.kind == RegisterName::Kind::Single) offer(sigil, each.name);
      }
    }
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::int64_t Debugger::value_of(const Query& wanted) const {
  const Evaluated result = wanted.evaluate(machine(), controller_.core);
  if (!result.ok()) throw Failure(ErrorCode::Arithmetic, std::string(result.problem));
  return result.value;
}

Query Debugger::word_at(const Query& address) const {
  std::string memory(name_of(address.memory().value_or(Memory::Data)));
  // Where a word takes several cells, all of them are meant.
  if (machine().word_octets() > inspector_.image().isa->cell_octets(Memory::Data))
    memory = fmt::format("u{}", 8 * machine().word_octets());
  return query(fmt::format("{}[{}]", memory, address.text()));
}

Location Debugger::source_here() const {
  const auto pc = machine().pc(controller_.core);
  return pc ? inspector_.sources().outside_macros(inspector_.location(machine(), controller_.core, *pc))
            : Location{};
}

std::vector<Address> Debugger::places(std::string_view text) const {
  const CoreIndex core = controller_.core;
  if (text.empty()) {
    const Address pc = machine().pc(core).value_or(0);
    return {machine().image_address(core, pc).value_or(pc)};
  }
  const std::vector<ImageLine>& lines = inspector_.image().debug.lines.program;
  // A bare line number counts in the current file or, where there is none, in the program's first.
  Location here = source_here();
  if (!here.known() && !lines.empty()) here = inspector_.sources().outside_macros(lines[0].location);
  return find_places(text, inspector_, machine(), core, here);
}

std::string Debugger::on_help(const Command& /*command*/, std::string_view arguments) {
  std::string text;
  for (const Command& command : arguments.empty() ? commands() : std::span(&find_command(arguments), 1)) {
    text += fmt::format("{:<28} {}{}\n", fmt::format("{} {}", command.name, command.arguments), command.help,
                        command.aliases.empty() ? "" : fmt::format(" ({})", command.aliases));
  }
  return text + fmt::format("An EXPR may use .label, $label, data[EXPR], program[EXPR], and:\n  {}\n",
                            describe_registers(machine().register_names()));
}

std::string Debugger::on_quit(const Command& /*command*/, std::string_view /*arguments*/) {
  quit_ = true;
  return "";
}

}  // namespace asmkit
