#include <fmt/format.h>

#include "asm/assembly.hpp"

namespace asmkit {
namespace {

/// `NAME`, `NAME=DEFAULT` or `NAME:vararg`. GNU as also has `NAME:req`, which means the same as the first.
Macro::Parameter take_parameter(DirectiveLine& line) {
  if (line.rest().text.starts_with("...")) {
    throw Failure(ErrorCode::Syntax, line.here(), "%macro needs a parameter's name here",
                  "NAME:vararg takes any number of arguments");
  }
  Macro::Parameter parameter{line.name("a parameter's name").text};
  if (line.take('=')) {
    parameter.default_argument = line.item("a default argument");
  } else if (line.take(':')) {
    const ScopedText kind = line.name("'vararg' or 'req'");
    parameter.is_list = to_lower(kind.text) == "vararg";
    if (!parameter.is_list && to_lower(kind.text) != "req")
      throw Failure(ErrorCode::Syntax, kind.range(), "%macro needs 'vararg' or 'req' here");
  }
  return parameter;
}

std::vector<Macro::Parameter> take_parameters(DirectiveLine& line) {
  std::vector<Macro::Parameter> parameters;
  std::set<std::string_view> seen;
  while (!line.at_end()) {
    const Location at = line.here();
    const Macro::Parameter parameter = take_parameter(line);
    const SourceRange name(at, parameter.name.size());
    if (!seen.insert(parameter.name).second)
      throw Failure(ErrorCode::Redefined, name, "there is already a parameter " + quote(parameter.name));
    if (!parameters.empty() && parameters.back().is_list)
      throw Failure(ErrorCode::Syntax, name, "no parameter can follow a ':vararg' one");
    parameters.push_back(parameter);
    line.take(',');
  }
  return parameters;
}

}  // namespace

void Assembly::on_macro(DirectiveLine& line, Reading& reading) {
  const Body body = take_body(reading, line, "%endmacro");
  const std::string_view heading = line.rest().text;
  try {
    define_macro(line.passed_name("a name"), line, body);
  } catch (const Failure&) {
    lost.add_words_of(heading);
    lose(body.text);
    throw;
  }
}

void Assembly::define_macro(ScopedText name, DirectiveLine& line, const Body& body) {
  if (dialect_->is_mnemonic(name.text))
    throw Failure(ErrorCode::Redefined, name.range(),
                  quote(name.text) + " is an instruction, so it cannot name a macro");
  if (values.is_constant(name.text))
    throw Failure(ErrorCode::Redefined, name.range(), quote(name.text) + " is a constant already");
  if (names.active()) names.define({NameKind::Macro, std::string(name.text)}, name.range());
  Macro macro{take_parameters(line), body.text, line.location(), body.unclosed};
  if (const Macro* old = find_macro(name.text)) {
    const bool included_again =
        old->body.text.data() == macro.body.text.data() && line.scope().kind == OriginKind::Include;
    if (included_again) return;
    job.diagnostics
        .error(ErrorCode::Redefined, name.range(),
               fmt::format("macro {} is already defined", quote(name.text)))
        .note(old->location, "the first definition is here");
    return;
  }
  if (!macro.parameters.empty()) doubt_earlier_label(name.text);
  macros_.emplace(name.text, std::move(macro));
  if (in_test_) test_macros_.push_back(name.text);
  scopes_kept_ = scopes_.size();
}

}  // namespace asmkit
