#include "asm/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "asm/token_rules.hpp"

namespace asmkit {

struct Assembly::Directive {
  std::string_view name;
  void (Assembly::*obey)(DirectiveLine&, Reading&);
};

std::span<const Assembly::Directive> Assembly::directives() {
  static constexpr auto all = std::to_array<Directive>({
      {"%align", &Assembly::on_align},
      {"%align_data", &Assembly::on_align},
      {"%allow", &Assembly::on_allow},
      {"%assert", &Assembly::on_assert},
      {"%begin", &Assembly::on_block},
      {"%const", &Assembly::on_constant},
      {"%effect", &Assembly::on_effect},
      {"%elif", &Assembly::on_else},
      {"%else", &Assembly::on_else},
      {"%end", &Assembly::on_block},
      {"%endif", &Assembly::on_endif},
      {"%endmacro", &Assembly::on_stray_end},
      {"%endrepeat", &Assembly::on_stray_end},
      {"%endsection", &Assembly::on_endsection},
      {"%error", &Assembly::on_message},
      {"%if", &Assembly::on_if},
      {"%ifdef", &Assembly::on_if},
      {"%ifndef", &Assembly::on_if},
      {"%incbin", &Assembly::on_incbin},
      {"%include", &Assembly::on_include},
      {"%local", &Assembly::on_local},
      {"%macro", &Assembly::on_macro},
      {"%octets", &Assembly::on_cells},
      {"%once", &Assembly::on_once},
      {"%repeat", &Assembly::on_repeat},
      {"%section", &Assembly::on_section},
      {"%set", &Assembly::on_constant},
      {"%string", &Assembly::on_string},
      {"%warning", &Assembly::on_message},
      {"%within", &Assembly::on_block},
      {"%words", &Assembly::on_cells},
  });
  static_assert(std::ranges::is_sorted(all, {}, &Directive::name));
  return all;
}

Assembly::Assembly(const AssembleJob& assemble_job)
    : job(assemble_job),
      root(job.sources.add_origin({job.file, OriginKind::File, {}, 0})),
      builder(job.isa, job.sources.file(job.file).name(), {root, 0}, job.options.record_lines,
              job.diagnostics),
      labels(builder, job.sources, job.diagnostics),
      values(builder, labels, job) {}

std::optional<Object> Assembly::run(Dialect& dialect) {
  dialect_ = &dialect;
  builder.expect_source(job.sources.file(job.file).text().size());
  try {
    for (const std::string& definition : job.options.defines) define_from_command_line(definition);
    Scope& scope = scopes_.emplace_back();
    scope.origin = root;
    scope.file_start = job.sources.file(job.file).text().data();
    scope.anonymous = &scope.own_anonymous;
    read_file(scope, job.file);
    labels.close(scope);
    labels.report_open_blocks();
  } catch (const Abandoned&) {
    return std::nullopt;
  }
  for (Symbol& symbol : builder.object().symbols) {
    symbol.names_constant = !symbol.defined() && values.constant(symbol.name) != nullptr;
    if (!symbol.defined() && symbol.binding == Binding::Local &&
        symbol.name.find(',') != std::string_view::npos) {
      job.diagnostics
          .error(symbol.location, fmt::format("%local names {}, which is never defined", quote(symbol.name)))
          .hint("a comma is part of a label's name; separate names with blanks");
    }
  }
  return std::move(builder.object());
}

void Assembly::define_from_command_line(const std::string& definition) {
  const auto [name, value] = split_definition(definition);
  const std::string text = fmt::format("%const {} = {}\n", name, value);
  const FileId file = job.sources.add_file("<command line>", text);
  Scope& scope = enter({file, OriginKind::File, {}, 0}, nullptr, 0);
  read({job.sources.file(file).text(), &scope});
  leave(scope);
}

void Assembly::read_file(Scope& scope, FileId file) {
  const std::string_view text = job.sources.file(file).text();
  for (std::size_t at = text.find('\0'); at != std::string_view::npos;
       at = text.find('\0', text.find_first_not_of('\0', at))) {
    report(Failure({scope.origin, static_cast<std::uint32_t>(at)}, "a source cannot hold a NUL octet"));
  }
  includes_.emplace_back(job.loader.identify(job.sources.file(file).name()), 0);
  read({text, &scope});
  includes_.pop_back();
}

void Assembly::read(Phrase text) {
  Reading reading{text, {}};
  while (!(reading.rest.text = dialect_->assemble(reading.rest)).empty()) {
    try {
      obey(reading);
    } catch (const Failure& failure) {
      report(failure);
    }
    if (job.diagnostics.full()) throw Abandoned{};
  }
  if (!reading.conditionals.empty())
    abandon(reading.conditionals.back().location, "this conditional has no %endif");
}

void Assembly::obey(Reading& reading) {
  DirectiveLine line(reading.rest, values);
  reading.rest.text = line.following();
  const auto found = std::ranges::lower_bound(directives(), line.directive(), {}, &Directive::name);
  if (found == directives().end() || found->name != line.directive()) {
    SpellingHint hint(line.directive());
    for (const Directive& directive : directives()) hint.consider(directive.name);
    const bool other_assemblers = line.directive() == "%define" || line.directive() == "%equ";
    throw Failure(line.location(), "unknown directive " + quote(line.directive()),
                  other_assemblers ? "did you mean '%const'?" : hint.text());
  }
  (this->*found->obey)(line, reading);
  line.finish();
}

Scope& Assembly::enter(const Origin& origin, Scope* enclosing, std::size_t octets) {
  if (++depth_ > limits::nesting) {
    abandon(origin.parent,
            fmt::format("macros, repeats and includes are nested more than {} deep", limits::nesting),
            "a macro that uses itself needs an %if that ends it");
  }
  if (++expansions_ > limits::expansions) {
    abandon(origin.parent,
            fmt::format("this file expands to more than {} macro uses, repeat turns and includes",
                        limits::expansions));
  }
  if ((expanded_octets_ += octets) > limits::expanded_octets) {
    abandon(origin.parent, fmt::format("this file expands to more than {} MiB of text",
                                       limits::expanded_octets / limits::mebibyte));
  }
  Scope& scope = scopes_.emplace_back();
  scope.origin = job.sources.add_origin(origin);
  scope.kind = origin.kind;
  scope.file_start = job.sources.file(origin.file).text().data();
  scope.enclosing = enclosing;
  scope.anonymous =
      origin.kind == OriginKind::Macro || enclosing == nullptr ? &scope.own_anonymous : enclosing->anonymous;
  scope.older_symbols = builder.object().symbols.size();
  return scope;
}

void Assembly::leave(Scope& scope) {
  labels.close(scope);
  --depth_;
  if (scopes_.size() > scopes_kept_) scopes_.pop_back();
}

void Assembly::report(const Failure& failure) {
  job.diagnostics.report(failure);
  if (job.diagnostics.full()) throw Abandoned{};
}

void Assembly::abandon(Location at, std::string message, std::string hint) {
  job.diagnostics.error(at, std::move(message)).hint(std::move(hint));
  throw Abandoned{};
}

const Macro* Assembly::find_macro(std::string_view name) const { return lookup(macros_, name); }

void Assembly::offer_names(SpellingHint& hint) const {
  for (const auto& entry : macros_) hint.consider(entry.first);
  values.offer_names(hint);
}

void Assembly::use_macro(const Macro& macro, Phrase name, std::optional<Phrase> arguments) {
  std::vector<Meaning> passed;
  while (arguments) {
    const Phrase argument = arguments->with(lexical::prefix<tokens::ListItem>(arguments->text));
    if (argument.text.empty())
      throw Failure(argument.location(), "an argument is missing here",
                    "a list of arguments has no blanks in it");
    const Meaning* outer = argument.scope->find(argument.text);
    if (outer != nullptr && !outer->label) {
      passed.push_back(*outer);
    } else {
      // Working braces out now keeps a recursive macro's arguments from growing with its depth.
      passed.push_back(
          {argument,
           argument.text[0] == '{' ? std::optional(values.whole_expression(argument)) : std::nullopt,
           {}});
    }
    arguments = argument.text.size() < arguments->text.size()
                    ? std::optional(arguments->after(argument.text.size() + 1))
                    : std::nullopt;
  }
  if (passed.size() != macro.parameters.size()) {
    job.diagnostics
        .error(name.location(), fmt::format("macro {} takes {}, but has {} here", quote(name.text),
                                            count_of(macro.parameters.size(), "argument"), passed.size()))
        .note(macro.location, "it is defined here");
    return;
  }
  const Origin origin{job.sources.file_id(macro.location), OriginKind::Macro, name.location(),
                      static_cast<std::uint32_t>(name.text.size())};
  Scope& scope = enter(origin, macro.body.scope, macro.body.text.size());
  for (std::size_t i = 0; i < passed.size(); ++i) scope.meanings.emplace(macro.parameters[i], passed[i]);
  read({macro.body.text, &scope});
  leave(scope);
}

}  // namespace asmkit
