#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/debugger/debugger.hpp"

// The commands that change the machine: `set` and `call`.

namespace asmkit {
namespace {

/// A routine that takes more is taken to be endless.
constexpr std::uint64_t most_steps_in_a_call = 10'000'000;
constexpr std::string_view future_is_dropped = "What was recorded after this moment is dropped.\n";

/// Splits at each `separator` that is outside brackets and quotes.
std::vector<std::string_view> split_expressions(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  std::ptrdiff_t open_brackets = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at] == '\t' ? ' ' : text[at];
    if (c == '\\') ++at;
    if (c == '\'') quoted = !quoted;
    if (quoted) continue;
    if (c == '(' || c == '[' || c == '{') ++open_brackets;
    if (c == ')' || c == ']' || c == '}') --open_brackets;
    if (c != separator || open_brackets != 0) continue;
    parts.push_back(trim(text.substr(start, at - start)));
    start = at + 1;
  }
  parts.push_back(trim(text.substr(start)));
  return parts;
}

/// Takes `(1, 2)`, `1, 2` and `1 2`.
std::vector<std::string_view> call_arguments(std::string_view text) {
  const bool bracketed =
      text.starts_with('(') && text.ends_with(')') && split_expressions(text, ' ').size() == 1;
  if (bracketed) text = trim(text.substr(1, text.size() - 2));
  std::vector<std::string_view> parts = split_expressions(text, ',');
  if (parts.size() > 1 || (bracketed && !text.empty())) return parts;
  parts = split_expressions(text, ' ');
  std::erase(parts, "");
  return parts;
}

struct Assignment {
  std::string_view target;
  /// The `+` of `+=`; empty for `=` alone.
  std::string_view operation;
  std::string_view value;
};

Assignment parse_assignment(std::string_view text) {
  for (const std::string_view keyword : {"var ", "variable "}) {
    if (text.starts_with(keyword) && !trim(text.substr(keyword.size())).starts_with('='))
      text = trim(text.substr(keyword.size()));
  }
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string_view::npos || equals + 1 == text.size() || text[equals + 1] == '=')
    throw Failure(ErrorCode::Syntax, "'set' needs a target, '=' and a value", "for example: set top = 5");
  const std::string_view left = text.substr(0, equals);
  const std::size_t end = left.find_last_not_of("+-*/%&|^<>") + 1;
  return {trim(left.substr(0, end)), left.substr(end), trim(text.substr(equals + 1))};
}

}  // namespace

Query Debugger::target_of_set(std::string_view text) const {
  const bool starred = text.starts_with('*');
  if (starred) text.remove_prefix(1);
  Query target = query(text);
  // As with `watch`, the address of a label means the word there.
  if (starred ||
      (target.is_constant() && target.memory() && (text.starts_with('$') || text.starts_with('.'))))
    return word_at(target);
  return target;
}

std::string Debugger::on_set(const Command& /*command*/, std::string_view arguments) {
  const Assignment assignment = parse_assignment(arguments);
  const Query target = target_of_set(assignment.target);
  Query source = query(assignment.value);
  if (!assignment.operation.empty())
    source = query(fmt::format("({}) {} ({})", target.text(), assignment.operation, assignment.value));
  const std::int64_t value = source.convert(value_of(source), target);
  const CoreIndex core = controller_.core;
  const std::optional<Address> pc = machine().pc(core);
  const std::string note(timeline_.has_future() ? future_is_dropped : "");
  timeline_.change("set " + std::string(arguments), target.assignment(machine(), core, value));
  return machine().pc(core) == pc ? note : note + where();
}

std::string Debugger::on_call(const Command& /*command*/, std::string_view arguments) {
  std::string_view routine = words_of(arguments)[0];
  if (inspector_.labels(machine()).find_symbol(routine) == nullptr)
    routine = routine.substr(0, routine.find('('));
  if (routine.empty())
    throw Failure(ErrorCode::Syntax, "'call' needs a routine", "for example: call add(2, 3)");
  const std::vector<Address> found = places(routine);
  if (std::ranges::count(found, found[0]) != std::ssize(found))
    throw Failure(ErrorCode::Ambiguous, quote(routine) + " names several places",
                  "give FILE:LINE or *ADDRESS");
  const CoreIndex core = controller_.core;
  const Address entry = found[0] - machine().image_address(core, 0).value_or(0);
  std::vector<std::uint64_t> words;
  for (const std::string_view text : call_arguments(trim(arguments.substr(routine.size()))))
    words.push_back(static_cast<std::uint64_t>(value_of(query(text))));

  const std::string note(timeline_.has_future() ? future_is_dropped : "");
  const auto begin = [core, entry, words](Machine& changed) {
    for (const std::uint64_t word : words) changed.push_operand(core, word);
    changed.begin_call(core, entry);
  };
  timeline_.call("call " + std::string(arguments), begin, printable(routine), core);
  const std::optional<Halt> at_once = controller_.breakpoint_here(core);
  const Halt halt = at_once ? *at_once : controller_.forward(Stride::Unbounded, most_steps_in_a_call);
  if (halt.cause == Halt::Cause::Returned) return note + describe(halt);
  const bool stopped = halt.cause == Halt::Cause::Stopped && machine().stop()->kind != StopKind::Input;
  if (!stopped && halt.cause != Halt::Cause::Limit)
    return fmt::format("{}{}The call of {} is under way; 'continue' finishes it.\n", note, describe(halt),
                       printable(routine));
  const std::string report = describe(halt);
  timeline_.take_back_last_change();
  controller_.core = core;
  throw Failure(ErrorCode::Fault,
                fmt::format("{} did not return, so the call is taken back\n{}", quote(routine), trim(report)),
                "a breakpoint in it stops the call there");
}

}  // namespace asmkit
