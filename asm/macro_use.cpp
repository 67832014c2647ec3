#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"

// An argument has the value that it had where the macro was used, whatever the macro's body then changes.
// One in braces is simply evaluated there. Any other cannot be: `N` or `2/` might be a label, an instruction
// or a name for the macro to define. It is passed as text, with a snapshot of the `%set` names in it.

namespace asmkit {
namespace {

namespace positional {

namespace peg = tao::pegtl;

struct Here
    : peg::seq<peg::one<'.', '$'>, peg::not_at<peg::sor<lexical::NameCharacter, peg::one<'"', '+', '-'>>>> {};
struct BlockLabel : peg::seq<peg::one<'@'>, lexical::Name> {};
struct Expression : peg::until<peg::sor<Here, BlockLabel>, peg::sor<lexical::Name, peg::not_one<'{', '"'>>> {
};

}  // namespace positional

/// For an expression without braces that holds `.`, `$` or `@KIND.NAME`, such as `4+.`.
bool depends_on_position(std::string_view argument) {
  return argument[0] != '.' && argument[0] != '$' &&
         !lexical::prefix<positional::Expression>(argument).empty();
}

}  // namespace

ScopedText Assembly::freeze(ScopedText argument, std::forward_list<Scope>& snapshots) {
  if (!values.has_variables()) return argument;
  Scope* snapshot = nullptr;
  const auto own_scope = [&]() -> Scope& {
    if (snapshot == nullptr) {
      snapshot = &snapshots.emplace_front();
      snapshot->origin = argument.scope->origin;
      snapshot->kind = argument.scope->kind;
      snapshot->file_start = argument.scope->file_start;
      snapshot->anonymous = argument.scope->anonymous;
      snapshot->enclosing = argument.scope;
    }
    return *snapshot;
  };
  for (std::string_view rest = argument.text; !rest.empty();) {
    const std::string_view name = lexical::prefix<lexical::Name>(rest);
    rest.remove_prefix(std::max<std::size_t>(name.size(), 1));
    if (name.empty()) continue;
    if (const Value* value = values.variable(argument.with(name))) own_scope().frozen.emplace(name, *value);
    const LocalName* parameter = argument.scope->find(name);
    if (name.size() < argument.text.size() && parameter != nullptr && parameter->is_text())
      own_scope().local_names.emplace(name, bind_argument(argument.with(name), snapshots));
  }
  return snapshot == nullptr ? argument : ScopedText{argument.text, snapshot};
}

LocalName Assembly::bind_argument(ScopedText argument, std::forward_list<Scope>& snapshots) {
  if (const LocalName* outer = argument.scope->find(argument.text); outer != nullptr && !outer->label) {
    // A parameter is passed on. The outer macro can still change a plain name, by `%set PARAMETER`.
    LocalName passed = *outer;
    if (passed.is_text() && lexical::matches<lexical::Name>(passed.argument.text)) {
      const LocalName* label = passed.argument.scope->find(passed.argument.text);
      if (label == nullptr || label->label) passed.argument = freeze(passed.argument, snapshots);
    }
    return passed;
  }
  if (argument.text[0] == '{') return {argument, values.whole_expression(argument), {}};
  LocalName passed{freeze(argument, snapshots), {}, {}};
  if (depends_on_position(argument.text)) {
    try {
      passed.evaluated = values.whole_expression(argument);
    } catch (const Failure&) {
      // It may be an oddly named label. If it is used as a number, the error comes then.
    }
  }
  return passed;
}

void Assembly::use_macro(const Macro& macro, ScopedText name, std::optional<ScopedText> arguments) {
  if (names.active()) names.refer({NameKind::Macro, std::string(name.text)}, name.range());
  const std::string_view all_arguments = arguments ? arguments->text : "";
  if (macro.unclosed) lost.add_words_of(all_arguments);

  std::forward_list<Scope> snapshots;
  std::vector<LocalName> passed;
  while (arguments) {
    const ScopedText argument = arguments->with(lexical::prefix<tokens::ListItem>(arguments->text));
    if (argument.text.empty()) {
      throw Failure(ErrorCode::Arguments, SourceRange(argument.location(), 1), "an argument is missing here",
                    "a list of arguments has no blanks in it");
    }
    passed.push_back(bind_argument(argument, snapshots));
    const bool more = argument.text.size() < arguments->text.size();
    arguments = more ? std::optional(arguments->after(argument.text.size() + 1)) : std::nullopt;
  }
  if (passed.size() != macro.parameters.size()) {
    job.diagnostics
        .error(ErrorCode::Arguments, name.location(),
               fmt::format("macro {} takes {}, but has {} here", quote(name.text),
                           count_of(macro.parameters.size(), "argument"), passed.size()))
        .note(macro.location, "it is defined here");
    lost.add_words_of(all_arguments);  // the macro might have made a label of one
    return;
  }

  const Origin origin{job.sources.file_id(macro.location), OriginKind::Macro, name.location(),
                      static_cast<std::uint32_t>(name.text.size())};
  Scope& scope = enter(origin, macro.body.scope, macro.body.text.size());
  scope.snapshots = std::move(snapshots);
  for (std::size_t i = 0; i < passed.size(); ++i) scope.local_names.emplace(macro.parameters[i], passed[i]);
  read({macro.body.text, &scope});
  leave(scope);
}

}  // namespace asmkit
