#include "asm/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace asmkit {
namespace {

/// For what another assembler would accept.
std::string_view advice_for_directive(const DirectiveLine& line) {
  const std::string& name = line.directive();
  if (name == "%define" || name == "%equ") return "did you mean '%const'?";
  if (name == "%irp" || name == "%foreach" || name == "%rotate")
    return "a loop over a list is '%for ITEM in LIST'";
  if (name == "%ifc") return "did you mean '%ifidn'?";
  if (name == "%strlen") return "strlen(TEXT) is a term of an expression";
  if (name == "%" && line.rest().text.starts_with('['))
    return "a name that is built from parts goes in braces here";
  return "";
}

}  // namespace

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
      {"%elifidn", &Assembly::on_else},
      {"%else", &Assembly::on_else},
      {"%end", &Assembly::on_block},
      {"%endfor", &Assembly::on_stray_end},
      {"%endif", &Assembly::on_endif},
      {"%endmacro", &Assembly::on_stray_end},
      {"%endrepeat", &Assembly::on_stray_end},
      {"%endroutine", &Assembly::on_endroutine},
      {"%endsection", &Assembly::on_endsection},
      {"%endtest", &Assembly::on_stray_end},
      {"%enum", &Assembly::on_members},
      {"%error", &Assembly::on_message},
      {"%expect", &Assembly::on_test_directive},
      {"%expect_cycles", &Assembly::on_test_directive},
      {"%expect_output", &Assembly::on_test_directive},
      {"%expect_sent", &Assembly::on_test_directive},
      {"%for", &Assembly::on_for},
      {"%if", &Assembly::on_if},
      {"%ifdef", &Assembly::on_if},
      {"%ifidn", &Assembly::on_if},
      {"%ifndef", &Assembly::on_if},
      {"%ifnidn", &Assembly::on_if},
      {"%incbin", &Assembly::on_incbin},
      {"%include", &Assembly::on_include},
      {"%input", &Assembly::on_test_directive},
      {"%interrupt", &Assembly::on_test_directive},
      {"%interrupt_anywhere", &Assembly::on_test_directive},
      {"%local", &Assembly::on_local},
      {"%macro", &Assembly::on_macro},
      {"%max_cycles", &Assembly::on_max_cycles},
      {"%octets", &Assembly::on_cells},
      {"%once", &Assembly::on_once},
      {"%repeat", &Assembly::on_repeat},
      {"%reserve", &Assembly::on_reserve},
      {"%routine", &Assembly::on_routine},
      {"%section", &Assembly::on_section},
      {"%set", &Assembly::on_constant},
      {"%string", &Assembly::on_string},
      {"%struct", &Assembly::on_members},
      {"%table", &Assembly::on_table},
      {"%targets", &Assembly::on_targets},
      {"%test", &Assembly::on_test},
      {"%warning", &Assembly::on_message},
      {"%weak", &Assembly::on_weak},
      {"%within", &Assembly::on_block},
      {"%words", &Assembly::on_cells},
  });
  static_assert(std::ranges::is_sorted(all, {}, &Directive::name));
  return all;
}

std::vector<std::string_view> Assembly::directive_names() {
  std::vector<std::string_view> all;
  for (const Directive& directive : directives()) all.push_back(directive.name);
  return all;
}

Assembly::Assembly(const AssembleJob& assemble_job)
    : job(assemble_job),
      root(job.sources.add_origin({job.file, OriginKind::File, {}, 0})),
      names(job),
      lost(job),
      builder(job.isa, job.sources.file(job.file).name(), {root, 0}, job.options.record_lines,
              job.diagnostics),
      labels(builder, job, names, lost),
      values(builder, labels, job, names, lost),
      words(builder, values, names) {}

std::optional<Object> Assembly::run(Dialect& dialect) {
  dialect_ = &dialect;
  builder.expect_source(job.sources.file(job.file).text().size());
  try {
    for (const std::string& definition : job.options.defines) define_from_command_line(definition);
    Scope& scope = scopes_.emplace_back();
    scope.origin = root;
    scope.text_start = job.sources.file(job.file).text().data();
    scope.anonymous = &scope.own_anonymous;
    read_file(scope, job.file);
    labels.close(scope);
  } catch (const Abandoned&) {
    labels.record_link_names();
    return std::nullopt;
  }
  return finish();
}

Object Assembly::finish() {
  labels.report_open_blocks();
  builder.report_waiting_targets();
  labels.settle_weak_labels();
  labels.record_link_names();
  words.finish();
  check_doubtful_labels();
  check_hex_tokens();
  for (Symbol& symbol : builder.object().symbols) {
    if (symbol.defined()) continue;
    symbol.names_constant = values.is_constant(symbol.name);
    if (symbol.binding == Binding::Local && symbol.name.find(',') != std::string_view::npos) {
      job.diagnostics
          .error(ErrorCode::Undefined, SourceRange(symbol.location, symbol.name.size()),
                 fmt::format("%local names {}, which is never defined", quote(symbol.name)))
          .hint("a comma is part of a label's name; separate names with blanks");
    }
  }
  lost.hide_from_linker(builder.object());
  return std::move(builder.object());
}

void Assembly::define_from_command_line(const std::string& definition) {
  const auto [name, value] = split_definition(definition);
  const std::string text = fmt::format("%const {} = {}\n", name, value);
  const FileId file = job.sources.add_file("<command line>", text);
  if (names.active()) names.ignore(file);
  Scope& scope = enter({file, OriginKind::File, {}, 0}, nullptr, 0);
  read({job.sources.file(file).text(), &scope});
  leave(scope);
}

void Assembly::read_file(Scope& scope, FileId file) {
  const std::string_view text = job.sources.file(file).text();
  for (std::size_t at = text.find('\0'); at != std::string_view::npos;
       at = text.find('\0', text.find_first_not_of('\0', at))) {
    report(Failure(ErrorCode::Encoding, ScopedText{text.substr(at, 1), &scope}.range(),
                   "a source cannot hold a NUL octet"));
  }
  open_files_.push_back({job.loader.identify(job.sources.file(file).name())});
  read({text, &scope});
  open_files_.pop_back();
}

void Assembly::read(ScopedText text) {
  Reading reading{text, {}};
  while (!(reading.rest.text = assemble_tokens(reading.rest)).empty()) {
    try {
      obey(reading);
    } catch (const Failure& failure) {
      report(failure);
    }
    if (job.diagnostics.full()) throw Abandoned{};
  }
  if (routine_ && routine_->scope == text.scope) end_unclosed_routine();
  for (const Conditional& open : reading.conditionals) {
    if (!open.made_up)
      report(Failure(ErrorCode::Unbalanced, open.location, "this conditional has no %endif"));
  }
}

std::string_view Assembly::assemble_tokens(ScopedText text) {
  while (true) {
    try {
      return dialect_->assemble(text);
    } catch (const Resume& resume) {
      text.text = resume.rest;
    }
  }
}

void Assembly::assemble_argument(ScopedText argument) {
  if (!assemble_tokens(argument).empty())
    throw Failure(ErrorCode::Arguments, argument.range(), "a directive cannot be an argument");
}

void Assembly::obey(Reading& reading) {
  const ScopedText start = reading.rest;
  DirectiveLine line(start, values);
  reading.rest.text = line.following();
  const auto found = std::ranges::lower_bound(directives(), line.directive(), {}, &Directive::name);
  if (found == directives().end() || found->name != line.directive()) {
    if (const auto comment = foreign_comment_at(start.text)) throw comment->failure(line.location(), "#");
    unknown_directive(line);
  }
  drop_foreign_comment(line, reading);
  (this->*found->obey)(line, reading);
  line.finish();
}

void Assembly::unknown_directive(DirectiveLine& line) {
  // The line may have been meant to define a name, or to include a file.
  lost.add_words_of(line.rest().text);
  if (line.directive().starts_with("%i") && line.at_string()) lost.add_everything();

  SpellingHint hint(line.directive());
  for (const Directive& directive : directives()) hint.consider(directive.name);
  const std::string_view advice = advice_for_directive(line);
  throw Failure(ErrorCode::UnknownWord, line.range(), "unknown directive " + quote(line.directive()),
                advice.empty() ? hint.text() : std::string(advice));
}

Scope& Assembly::enter(const Origin& origin, Scope* enclosing, std::size_t octets) {
  if (++depth_ > limits::nesting) {
    abandon_at_limit(
        origin.parent,
        fmt::format("macros, repeats and includes are nested more than {} deep", limits::nesting),
        "a macro that uses itself needs an %if that ends it");
  }
  if (++expansions_ > limits::expansions) {
    abandon_at_limit(origin.parent,
                     fmt::format("this file expands to more than {} macro uses, repeat turns and includes",
                                 limits::expansions));
  }
  count_text(octets, origin.parent);
  Scope& scope = scopes_.emplace_back();
  scope.origin = job.sources.add_origin(origin);
  scope.kind = origin.kind;
  scope.text_start = job.sources.file(origin.file).text().data();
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

void Assembly::count_text(std::size_t octets, Location at) {
  if ((expanded_octets_ += octets) <= limits::expanded_octets) return;
  abandon_at_limit(at, fmt::format("this file expands to more than {} MiB of text",
                                   limits::expanded_octets / limits::mebibyte));
}

void Assembly::offer_names(SpellingHint& hint) const {
  for (const auto& entry : macros_) hint.consider(entry.first);
  values.offer_names(hint);
}

}  // namespace asmkit
