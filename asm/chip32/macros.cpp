#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"

// Macros, and the replacing of `{name}` in each statement.

namespace asmkit::chip32 {
namespace {

std::optional<Parameter::Kind> parameter_kind(std::string_view keyword) {
  if (keyword == "define") return Parameter::Kind::Text;
  if (keyword == "string") return Parameter::Kind::String;
  if (keyword == "evaluate") return Parameter::Kind::Evaluated;
  if (keyword == "variable") return Parameter::Kind::Variable;
  return std::nullopt;
}

}  // namespace

void Pass::substitute(std::string& text) {
  // From right to left, so that in `{a{b}}` the inner name is replaced first.
  for (std::size_t open = text.size(); open > 0 && (open = text.rfind('{', open - 1)) != std::string::npos;) {
    const std::size_t close = text.find_first_of("{}", open + 1);
    if (close == std::string::npos || text[close] == '{') continue;
    const auto replacement = replacement_for(std::string_view(text).substr(open + 1, close - open - 1));
    if (!replacement) continue;
    count_octets(text.size() + replacement->size());
    text.replace(open, close - open + 1, *replacement);
    open += replacement->size();
  }
}

std::optional<std::string> Pass::replacement_for(std::string_view braced) {
  constexpr std::string_view defined = "defined ";
  if (braced.starts_with(defined)) {
    const std::string_view name = trim(braced.substr(defined.size()));
    const auto* found = names_.text(name);
    if (found != nullptr && recording()) record_replacement(name, found->id);
    return found != nullptr ? "1" : "0";
  }
  std::string_view name = braced;
  std::vector<std::string_view> arguments;
  if (braced.ends_with(')') && braced.find('(') != std::string_view::npos) {
    name = trim(braced.substr(0, braced.find('(')));
    split_list(trim(inside(braced.substr(braced.find('(')))), arguments);
  }
  if (arguments.empty()) {
    const auto* found = names_.text(name);
    if (found == nullptr) return std::nullopt;
    if (recording()) record_replacement(name, found->id);
    return found->value;
  }
  const auto* found = names_.formula(name, Formula::Kind::Text, arguments.size());
  if (found == nullptr) return std::nullopt;
  if (recording()) record_replacement(name, found->id);
  const FormulaFrame frame(*this);
  for (std::size_t i = 0; i < arguments.size(); ++i) bind(found->value.parameters[i], trim(arguments[i]));
  std::string text(found->value.body);
  substitute(text);
  return text;
}

std::vector<Parameter> Pass::read_parameters(std::string_view list) {
  count_octets(list.size());
  std::vector<Parameter> parameters;
  split_list(trim(list), items_);
  for (const std::string_view item : items_) {
    const std::vector<std::string_view> words = words_of(item);
    if (words.empty() || words.size() > 2 || !lexical::matches<grammar::Name>(words.back()))
      throw Failure(ErrorCode::Syntax, locate(trim(item)), quote(trim(item)) + " is not a parameter");
    const auto kind = parameter_kind(words.size() == 2 ? words[0] : "define");
    if (!kind) {
      throw Failure(ErrorCode::Syntax, locate(words[0]), quote(words[0]) + " is no kind of parameter",
                    "there are 'define', 'string', 'evaluate' and 'variable'");
    }
    parameters.push_back({job_.sources.keep(std::string(words.back())), *kind});
  }
  return parameters;
}

void Pass::bind(const Parameter& parameter, std::string_view argument) {
  std::string text;
  std::int64_t number = 0;
  try {
    if (parameter.kind == Parameter::Kind::Variable || parameter.kind == Parameter::Kind::Evaluated) {
      number = value(argument, pc());
    } else if (parameter.kind == Parameter::Kind::String && argument.starts_with('"')) {
      text = unquoted(argument, locator());
    } else {
      text = argument;
    }
  } catch (const Failure& failure) {
    report(failure);  // it is bound all the same, so that its uses add no errors
  }
  if (parameter.kind == Parameter::Kind::Evaluated) text = std::to_string(number);
  if (parameter.kind == Parameter::Kind::Variable) {
    names_.set_variable(parameter.name, number, Level::Newest);
  } else {
    names_.set_text(parameter.name, std::move(text), Level::Newest);
  }
}

void Pass::define_macro(std::string_view statement, std::uint32_t index) {
  const Level level = take_level(statement);
  const std::string_view header = trim(heading_of(statement, Role::Macro));
  const std::string_view name = lexical::prefix<grammar::Name>(header);
  const std::string_view list = trim(header.substr(name.size()));
  if (name.empty() || !list.starts_with('(') || !list.ends_with(')'))
    throw Failure(ErrorCode::Syntax, locate(header), "a macro begins 'macro name(parameters) {'");
  Macro macro{read_parameters(inside(list)), index, statement.starts_with("inline ")};
  record_definition(NameKind::Macro, name, names_.set_macro(name, std::move(macro), level));
}

void Pass::call(std::string_view name, std::string_view arguments) {
  std::vector<std::string_view> passed;
  split_list(trim(arguments), passed);
  const auto* found = names_.macro(name, passed.size());
  if (found == nullptr && (is_function_for_effect(name) ||
                           names_.formula(name, Formula::Kind::Expression, passed.size()) != nullptr)) {
    value(text_, pc());
    return;
  }
  record_reference(NameKind::Macro, name, found == nullptr ? 0 : found->id);
  if (found == nullptr) {
    if (last()) program_.lost.add_words_of(arguments);  // it might have made a label of one
    throw Failure(
        ErrorCode::Undefined, locate(name),
        fmt::format("there is no macro {} with {}", quote(name), count_of(passed.size(), "argument")),
        last() && program_.lost.deserves_hint(name) ? names_.hint(name, true) : "");
  }
  run_macro(name, Macro(found->value), passed);  // a copy, as its body may define it anew
}

void Pass::run_macro(std::string_view name, const Macro& macro, std::span<const std::string_view> arguments) {
  const Statement& opener = statements_[macro.index];
  names_.enter_frame(macro.is_inline);
  if (!macro.is_inline) names_.enter_scope(name);
  names_.set_text("#", fmt::format("_{}_", macro_calls_++), Level::Newest);
  for (std::size_t i = 0; i < arguments.size(); ++i) bind(macro.parameters[i], trim(arguments[i]));
  std::size_t origins = 0;
  for (Location at = at_; at.known(); at = job_.sources.origin(at.origin).parent) ++origins;
  if (origins > limits::nesting) {
    abandon(ErrorCode::Limit,
            fmt::format("macros and includes are nested more than {} deep", limits::nesting),
            "a macro that calls itself needs an 'if' that ends it");
  }
  const Origin origin{job_.sources.file_id(opener.location), OriginKind::Macro, at_,
                      static_cast<std::uint32_t>(name.size())};
  const OriginId outer = std::exchange(expansion_, job_.sources.add_origin(origin));
  run_block(macro.index + 1, opener.partner);
  expansion_ = outer;
  if (!macro.is_inline) names_.leave_scope();
  names_.leave_frame();
}

}  // namespace asmkit::chip32
