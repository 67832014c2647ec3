#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"
#include "base/built_name.hpp"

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

template <typename Visit>
void for_each_name(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const std::string_view name = lexical::prefix<lexical::Name>(text);
    text.remove_prefix(std::max<std::size_t>(name.size(), 1));
    if (!name.empty()) visit(name);
  }
}

/// What an argument of a list costs, in octets of text.
constexpr std::size_t item_cost = 64;

bool has_default(const Macro& macro, std::size_t position) {
  return position < macro.parameters.size() && !macro.parameters[position].default_argument.text.empty();
}

/// As in `m:1,,3`.
bool is_left_out(const LocalName& argument) { return argument.is_text() && argument.argument.text.empty(); }

struct ArgumentCounts {
  std::size_t least = 0;
  std::size_t most = 0;

  explicit ArgumentCounts(const Macro& macro) : least(macro.parameters.size()), most(least) {
    if (most > 0 && macro.parameters.back().is_list) {
      most = SIZE_MAX;
      --least;
    }
    while (least > 0 && has_default(macro, least - 1)) --least;
  }

  [[nodiscard]] std::string in_words() const {
    if (most == SIZE_MAX) return "at least " + count_of(least, "argument");
    return least == most ? count_of(most, "argument") : fmt::format("{} to {} arguments", least, most);
  }
};

}  // namespace

ScopedText Assembly::freeze(ScopedText argument, std::forward_list<Scope>& snapshots) {
  if (!values.has_variables()) return argument;
  Scope* snapshot = nullptr;
  const auto own_scope = [&]() -> Scope& {
    if (snapshot == nullptr) snapshot = &argument.scope->nest_in(snapshots);
    return *snapshot;
  };
  for_each_name(argument.text, [&](std::string_view name) {
    if (const Value* value = values.variable(argument.with(name))) own_scope().frozen.emplace(name, *value);
    const LocalName* parameter = argument.scope->find_any(name);
    if (name.size() < argument.text.size() && parameter != nullptr && parameter->is_text())
      own_scope().local_names.emplace(name, bind_argument(argument.with(name), snapshots));
  });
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
  if (argument.text[0] == '{') {
    if (const std::optional<ScopedText> built = values.name_in_braces(argument))
      return bind_argument(*built, snapshots);
    return {argument, values.whole_expression(argument), {}};
  }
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

std::span<const LocalName> Assembly::items_of(const LocalName& list, Location at) {
  count_text(list.items->size() * item_cost, at);
  return *list.items;
}

void Assembly::add_argument(ScopedText argument, std::vector<LocalName>& passed,
                            std::forward_list<Scope>& snapshots) {
  const LocalName* list = argument.scope->find_any(argument.text);
  if (list == nullptr || list->items == nullptr) return passed.push_back(bind_argument(argument, snapshots));
  const std::span<const LocalName> items = items_of(*list, argument.location());
  passed.insert(passed.end(), items.begin(), items.end());
}

std::vector<LocalName> Assembly::take_arguments(DirectiveLine& line, std::string_view what) {
  std::vector<LocalName> arguments;
  for (bool more = !line.at_end(); more; more = line.take(',') || !line.at_end()) {
    const ScopedText item = line.item(what);
    const bool is_name = lexical::matches<lexical::BuiltName>(item.text);
    add_argument(is_name ? values.build_name(item) : item, arguments, line.scope().snapshots);
  }
  return arguments;
}

/// A default is an argument that is written in the macro's heading. It sees the parameters before its own,
/// and no later ones, so that none can stand for itself.
LocalName Assembly::bind_default(ScopedText text, Scope& macro_scope) {
  count_text(text.text.size(), text.location());
  Scope& heading = text.scope->nest_in(macro_scope.snapshots);
  heading.origin = macro_scope.origin;
  heading.kind = macro_scope.kind;
  heading.anonymous = macro_scope.anonymous;
  for_each_name(text.text, [&](std::string_view name) {
    if (const LocalName* earlier = lookup(macro_scope.local_names, name))
      heading.local_names.emplace(name, *earlier);
  });
  return bind_argument({text.text, &heading}, macro_scope.snapshots);
}

void Assembly::bind_parameters(const Macro& macro, std::span<const LocalName> passed, Scope& scope) {
  for (const Macro::Parameter& parameter : macro.parameters) {
    if (parameter.is_list) {
      scope.list.assign(passed.begin(), passed.end());
      scope.local_names.emplace(parameter.name, LocalName{{}, {}, {}, {}, &scope.list});
    } else if (passed.empty() || is_left_out(passed[0])) {
      scope.local_names.emplace(parameter.name, bind_default(parameter.default_argument, scope));
    } else {
      scope.local_names.emplace(parameter.name, passed[0]);
    }
    if (!passed.empty()) passed = passed.subspan(1);
  }
}

void Assembly::use_macro(const Macro& macro, ScopedText name, std::optional<ScopedText> arguments) {
  if (names.active()) names.refer({NameKind::Macro, std::string(name.text)}, name.range());
  const std::string_view all_arguments = arguments ? arguments->text : "";
  if (macro.unclosed) lost.add_words_of(all_arguments);

  std::forward_list<Scope> snapshots;
  std::vector<LocalName> passed;
  while (arguments) {
    const ScopedText argument = arguments->with(lexical::prefix<tokens::ListItem>(arguments->text));
    const bool more = argument.text.size() < arguments->text.size();
    if (!argument.text.empty()) {
      add_argument(argument, passed, snapshots);
    } else if (more && has_default(macro, passed.size())) {
      passed.emplace_back();
    } else {
      throw Failure(ErrorCode::Arguments, SourceRange(argument.location(), 1), "an argument is missing here",
                    "a list of arguments has no blanks in it");
    }
    arguments = more ? std::optional(arguments->after(argument.text.size() + 1)) : std::nullopt;
  }
  if (const ArgumentCounts counts(macro); passed.size() < counts.least || passed.size() > counts.most) {
    const bool meant_list = counts.most > 0 && macro.parameters.back().name.ends_with("...");
    std::string hint = meant_list ? "dots are part of a name; NAME:vararg takes any number of arguments" : "";
    if (all_arguments.ends_with(",\\")) hint = "only a directive can continue on the next line";
    job.diagnostics
        .error(ErrorCode::Arguments, name.location(),
               fmt::format("macro {} takes {}, but has {} here", quote(name.text), counts.in_words(),
                           passed.size()))
        .hint(std::move(hint))
        .note(macro.location, "it is defined here");
    lost.add_words_of(all_arguments);  // the macro might have made a label of one
    return;
  }

  const Origin origin{job.sources.file_id(macro.location), OriginKind::Macro, name.location(),
                      name.range().length};
  Scope& scope = enter(origin, macro.body.scope, macro.body.text.size());
  scope.snapshots = std::move(snapshots);
  try {
    bind_parameters(macro, passed, scope);
  } catch (const Failure&) {
    lost.add_words_of(all_arguments);
    leave(scope);
    throw;
  }
  read({macro.body.text, &scope});
  leave(scope);
}

}  // namespace asmkit
