#include <fmt/format.h>

#include <algorithm>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "asm/object_builder.hpp"

// The values of expressions: what their names, calls and array elements stand for.

namespace asmkit::chip32 {

std::int64_t Pass::value(std::string_view text, std::int64_t pc, bool must_be_known) {
  if (const std::optional<std::int64_t> number = short_number(text)) return *number;
  const Setting setting{pc, must_be_known};
  return accept(lexical::matches<grammar::Name>(text) ? value_of_name(text, setting)
                                                      : value_of_expression(text, setting),
                text, setting);
}

Evaluated Pass::value_of_expression(std::string_view text, Setting setting) {
  if (lexical::matches<grammar::Anonymous>(text)) {
    const std::int64_t number =
        text[0] == '+' ? plus_labels_ + std::ssize(text) - 1 : minus_labels_ - std::ssize(text);
    const std::string name = anonymous_name(text[0], number);
    const Evaluated result = value_of_name(name, setting);
    return result.ok() ? result : Evaluated{0, text};
  }
  const auto value_of = [&](std::string_view term) -> Evaluated {
    if (term == "pc()") return {setting.pc, {}};
    if (!term.ends_with(')') && !term.ends_with(']')) return value_of_name(term, setting);
    try {
      return {value_of_call(term, setting), {}};
    } catch (const Failure& failure) {
      if (errors_pass_on(setting)) throw;
      // What is wrong in the body of a function is shown at its call.
      report(failure.range.start == at_ ? Failure(failure.code, locate(term), failure.what(), failure.hint)
                                        : failure);
      return {setting.pc, {}};
    }
  };
  return evaluate_text(text, locator(), std::ref(value_of));
}

std::int64_t Pass::reject(std::string_view problem, std::string_view text, Setting setting) {
  Failure failure(ErrorCode::Arithmetic, locate(text), std::string(problem));
  if (lexical::matches<grammar::Anonymous>(text)) {
    failure = {ErrorCode::Undefined, locate(text), fmt::format("there is no {} label for this", quote(text))};
  } else if (const std::string_view name = problem; lexical::matches<grammar::Name>(name)) {
    std::string hint = program_.lost.deserves_hint(name) ? names_.hint(name, false) : "";
    if (names_.text(name) != nullptr) hint = fmt::format("it is a text name, so write {{{}}}", name);
    if (setting.must_be_known && hint.empty()) hint = "a condition can use only what is defined before it";
    failure = {ErrorCode::Undefined, locate(name), "unknown name " + quote(name), hint};
  }
  if (errors_pass_on(setting)) throw Failure(failure);
  report(failure);
  return setting.pc;  // the statement keeps its size, so that later labels stay where they are
}

std::int64_t Pass::value_within(std::string_view text, std::string_view what, std::int64_t least,
                                std::int64_t most) {
  const Field range{what, 0, 0, least, most, {}};
  const std::size_t failures = failures_;
  const std::int64_t number = value(text, pc());
  if (range.holds(number)) return number;
  if (failures_ != failures) return std::clamp(number, least, most);
  throw Failure(ErrorCode::OutOfRange, locate(text), range.complaint(number));
}

Evaluated Pass::value_of_name(std::string_view name, Setting setting) {
  const bool is_anonymous = name[0] == '+' || name[0] == '-';
  const auto [variable, constant] = names_.number(name);
  if (variable != nullptr) {
    record_reference(NameKind::Variable, name, variable->id);
    return {variable->value, {}};
  }
  if (constant != nullptr) {
    if (!is_anonymous)
      record_reference(constant->is_label ? NameKind::Label : NameKind::Constant, name, constant->id);
    constant->used_early = constant->used_early || constant->pass < number_;
    return {constant->value, {}};
  }
  if (!last() && !setting.must_be_known) return {setting.pc, {}};
  if (!is_anonymous) record_reference(NameKind::Label, name, 0);
  return {0, name};
}

std::int64_t Pass::value_of_call(std::string_view term, Setting setting) {
  const FormulaFrame frame(*this);
  count_octets(term.size());
  const std::string_view name = lexical::prefix<grammar::Name>(term);
  const std::string_view list = trim(inside(trim(term.substr(name.size()))));
  if (term.ends_with(']')) return element(name, list, setting);

  std::vector<std::string_view> arguments;
  split_list(list, arguments);
  for (std::string_view& argument : arguments) argument = trim(argument);
  if (const auto result = built_in(name, arguments, setting)) return *result;
  const auto* found = names_.formula(name, Formula::Kind::Expression, arguments.size());
  if (found == nullptr && name == "read")
    throw Failure(ErrorCode::Unsupported, locate(name), "bass's 'read()' is not supported");
  if (found == nullptr) {
    throw Failure(
        ErrorCode::Undefined, locate(name),
        fmt::format("there is no function {} with {}", quote(name), count_of(arguments.size(), "argument")));
  }
  record_reference(NameKind::Function, name, found->id);

  // Unlike a macro's arguments, all are worked out before any is bound.
  Array values;
  for (const std::string_view argument : arguments)
    values.push_back(value(argument, setting.pc, setting.must_be_known));
  const Formula& function = found->value;
  for (std::size_t i = 0; i < values.size(); ++i)
    names_.set_variable(function.parameters[i].name, values[i], Level::Newest);
  count_octets(function.body.size());
  return value(function.body, setting.pc, setting.must_be_known);
}

std::optional<std::int64_t> Pass::built_in(std::string_view name, std::span<const std::string_view> arguments,
                                           Setting setting) {
  if (arguments.empty()) {
    if (name == "pc") return setting.pc;
    if (name == "base") return static_cast<std::int64_t>(base_);
    if (name == "origin") return static_cast<std::int64_t>(static_cast<std::uint64_t>(setting.pc) - base_);
  }
  if (arguments.size() != 1) return std::nullopt;
  const std::string_view argument = arguments[0];
  if (name == "assert") {
    if (value(argument, setting.pc, setting.must_be_known) != 0 || !last()) return 0;
    throw Failure(ErrorCode::Assertion, locate(argument), "assertion failed: " + printable(argument));
  }
  if (name == "array.size") return std::ssize(array_named(argument));
  if (name == "array.sort") {
    Array& array = array_named(argument);
    count_octets(array.size() * sizeof(std::int64_t));
    std::ranges::sort(array);
    return 0;
  }
  if (name == "file.size") return std::ssize(binary_file(argument));
  if (name != "file.exists") return std::nullopt;
  count_octets(file_search_octets);
  return job_.loader.look_for(unquoted(argument, locator()), job_.sources.file_id(at_)) ? 1 : 0;
}

Array& Pass::array_named(std::string_view name) {
  auto* found = names_.array(name);
  if (found == nullptr) throw Failure(ErrorCode::Undefined, locate(name), quote(name) + " is no array");
  record_reference(NameKind::Variable, name, found->id);
  return found->value;
}

std::int64_t& Pass::element(std::string_view name, std::string_view index, Setting setting) {
  const std::int64_t position = value(index, setting.pc, setting.must_be_known);
  Array& array = array_named(name);
  if (position < 0 || position >= std::ssize(array)) {
    throw Failure(ErrorCode::OutOfRange, locate(index),
                  fmt::format("index {} is outside {}, which has {}", position, quote(name),
                              count_of(array.size(), "element")));
  }
  return array[static_cast<std::size_t>(position)];
}

}  // namespace asmkit::chip32
