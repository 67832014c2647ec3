#include <fmt/format.h>

#include <algorithm>

#include "base/expression_parser.hpp"
#include "base/lexical.hpp"
#include "base/render.hpp"
#include "base/text.hpp"
#include "emu/debugger/debugger.hpp"

// The commands that run the program, or decide where it stops.

namespace asmkit {
namespace {

std::uint64_t count_from(std::string_view text) {
  const auto count = text.empty() ? 1 : parse_unsigned(text);
  if (!count || *count == 0) throw Failure(ErrorCode::Usage, quote(text) + " is not a count");
  return *count;
}

/// Splits "PLACE if EXPR" into its two parts. Either may be missing.
std::pair<std::string_view, std::string_view> split_condition(std::string_view text) {
  if (text.starts_with("if ")) return {"", text.substr(3)};
  const std::size_t at = text.find(" if ");
  if (at == std::string_view::npos) return {text, ""};
  return {trim(text.substr(0, at)), text.substr(at + 4)};
}

std::string how_it_ended(const Stop& stop, std::uint64_t steps) {
  const std::string after = "after " + count_of(steps, "step");
  if (stop.kind == StopKind::Input)
    return fmt::format("The program waits for input, {}; 'input TEXT' gives it a line.\n", after);
  if (stop.kind == StopKind::Exit)
    return fmt::format("The program exited with status {}, {}.\n", stop.status, after);
  if (stop.kind == StopKind::Time || stop.kind == StopKind::Limit)
    return fmt::format("Stopped at the limit of {}, {}.\n", stop.cause, after);
  if (stop.normal()) return fmt::format("The program ended, {}.\n", after);
  return fmt::format("Stopped by a {}, {}: {}\n", name_of(stop.kind), after, stop.cause);
}

}  // namespace

std::string Debugger::where() const {
  const CoreIndex core = controller_.core;
  const auto pc = machine().pc(core);
  const std::string on = machine().core_count() > 1 ? fmt::format("core {}, ", core) : "";
  if (!pc) return on + "idle\n";
  const Location at = source_here();
  return fmt::format("{}{}: {}\n{}[{}]\n", on, inspector_.place(machine(), core, *pc),
                     inspector_.instruction(machine(), core, *pc),
                     at.known() ? excerpt(inspector_.sources(), {at, 1}) : "",
                     inspector_.operands(machine(), core));
}

std::string Debugger::describe(const Halt& halt) {
  switch (halt.cause) {
    case Halt::Cause::Arrived: return where();
    case Halt::Cause::Limit: return fmt::format("Stopped at the limit of {}.\n{}", halt.limit, where());
    case Halt::Cause::Returned: last_result_ = halt.returned.top; return halt.returned.text;
    case Halt::Cause::Interrupted: return "Interrupted.\n" + where();
    case Halt::Cause::Beginning: return "This is the start of the run.\n" + where();
    case Halt::Cause::Stopped: {
      const Stop& stop = *machine().stop();
      return how_it_ended(stop, machine().steps()) +
             (stop.normal() && stop.kind != StopKind::Input ? "" : where());
    }
    default: break;
  }
  const Trigger& trigger = controller_.triggers[halt.trigger];
  if (trigger.watched) {
    return fmt::format(
        "Watchpoint {}: {}\n{}{}", halt.trigger, describe_change(*trigger.watched, halt),
        joined(halt.also, "", [](int number) { return fmt::format("Watchpoint {} fires too\n", number); }),
        where());
  }
  if (trigger.temporary) controller_.triggers.erase(halt.trigger);
  return fmt::format("Breakpoint {}, {}", halt.trigger, where());
}

std::string Debugger::on_run(const Command& command, std::string_view /*arguments*/) {
  const std::size_t changes = timeline_.start_afresh();
  const std::string note = changes == 0 ? ""
                                        : fmt::format("Starting afresh, without {} that came later.\n",
                                                      count_of(changes, "change"));
  controller_.core = 0;
  if (command.name == "start") return note + where();
  const std::optional<Halt> at_once = controller_.breakpoint_here(0);
  return note + describe(at_once ? *at_once : controller_.forward(Stride::Unbounded));
}

std::string Debugger::on_move(const Command& command, std::string_view arguments) {
  const std::uint64_t count = count_from(arguments);
  if (command.stride != Stride::Unbounded && !machine().pc(controller_.core) && !command.goes_backwards()) {
    throw Failure(ErrorCode::Usage, "this core is idle",
                  "'continue' runs the others, and 'core N' chooses one");
  }
  if (command.stride == Stride::OutOfCall && machine().call_depth(controller_.core) == 0)
    throw Failure(ErrorCode::Usage, "no call is under way");
  // `continue 3` goes on to the third trigger, while `step 3` gives up at the first.
  const Halt::Cause goal = command.stride == Stride::Unbounded ? Halt::Cause::Trigger : Halt::Cause::Arrived;
  const Timeline::Time start = timeline_.now();
  Halt halt;
  for (std::uint64_t done = 0; done < count; ++done) {
    halt =
        command.goes_backwards() ? controller_.backward(command.stride) : controller_.forward(command.stride);
    if (halt.cause != goal) break;
  }
  const Timeline::Time end = timeline_.now();
  const auto note = [&](const std::string& change) {
    return fmt::format("{}: {}\n", end < start ? "Undone" : "Done again", printable(change));
  };
  return joined(timeline_.changes_between(std::min(start, end), std::max(start, end)), "", note) +
         describe(halt);
}

int Debugger::add(Trigger trigger, std::string_view condition) {
  if (!condition.empty()) trigger.condition = query(condition);
  controller_.triggers.emplace(++triggers_made_, std::move(trigger));
  return triggers_made_;
}

std::string Debugger::describe_new_trigger(int number) const {
  const Trigger& trigger = controller_.triggers.at(number);
  const std::string_view kind = trigger.watched ? "Watchpoint" : "Breakpoint";
  std::string what = trigger.watched ? ": " + printable(trigger.watched->text())
                                     : " at " + inspector_.place(machine(), 0, trigger.places[0]);
  if (trigger.places.size() > 1) what += " and " + count_of(trigger.places.size() - 1, "other place");
  return fmt::format("{} {}{}\n", kind, number, what);
}

std::string Debugger::on_break(const Command& command, std::string_view arguments) {
  const auto [place, condition] = split_condition(arguments);
  Trigger trigger;
  trigger.places = places(place);
  trigger.temporary = command.name == "tbreak";
  return describe_new_trigger(add(std::move(trigger), condition));
}

Trigger Debugger::watchpoint(std::string_view what) const {
  const bool starred = what.starts_with('*');
  if (starred) what.remove_prefix(1);
  Trigger trigger;
  trigger.core = controller_.core;
  trigger.watched = query(what);
  // A constant never changes, so it is meant as an address.
  if (starred || trigger.watched->is_constant()) {
    trigger.watched = word_at(*trigger.watched);
    static_cast<void>(value_of(*trigger.watched));  // fails now if the address is outside the memory
  }
  return trigger;
}

std::string Debugger::on_watch(const Command& /*command*/, std::string_view arguments) {
  const auto [what, condition] = split_condition(arguments);
  return describe_new_trigger(add(watchpoint(what), condition));
}

std::vector<int> Debugger::trigger_numbers(std::string_view arguments) const {
  std::vector<int> numbers;
  for (const std::string_view word : words_of(arguments)) {
    const std::uint64_t number = parse_digits(word, 10).value_or(0);
    if (number > INT32_MAX || !controller_.triggers.contains(static_cast<int>(number))) {
      throw Failure(ErrorCode::Usage, "there is no breakpoint or watchpoint " + quote(word),
                    "'info breakpoints' lists them");
    }
    numbers.push_back(static_cast<int>(number));
  }
  return numbers;
}

std::string Debugger::on_condition(const Command& command, std::string_view arguments) {
  if (arguments.empty())
    throw Failure(ErrorCode::Usage, "'condition' needs an argument",
                  fmt::format("{} {}", command.name, command.arguments));
  const std::string_view number = words_of(arguments)[0];
  const std::string_view condition = trim(arguments.substr(number.size()));
  controller_.triggers[trigger_numbers(number).at(0)].condition =
      condition.empty() ? std::nullopt : std::optional(query(condition));
  return "";
}

std::string Debugger::on_change_triggers(const Command& command, std::string_view arguments) {
  std::vector<int> numbers = trigger_numbers(arguments);
  if (arguments.empty()) {
    for (const auto& entry : controller_.triggers) numbers.push_back(entry.first);
  }
  for (const int number : numbers) {
    controller_.triggers[number].enabled = command.name == "enable";
    if (command.name == "delete") controller_.triggers.erase(number);
  }
  return "";
}

std::string Debugger::on_core(const Command& /*command*/, std::string_view arguments) {
  const auto wanted = arguments.empty() ? controller_.core : parse_unsigned(arguments);
  if (!wanted || *wanted >= machine().core_count()) {
    throw Failure(ErrorCode::Usage, "there is no core " + quote(arguments),
                  fmt::format("they are 0 to {}; --cores gives more", machine().core_count() - 1));
  }
  controller_.core = *wanted;
  return where();
}

std::string Debugger::on_input(const Command& /*command*/, std::string_view arguments) {
  timeline_.supply(lexical::matches<lexical::String>(arguments) ? to_octets(unescape(arguments, {}))
                                                                : std::string(arguments) + "\n");
  return "";
}

}  // namespace asmkit
