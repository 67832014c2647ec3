#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"

// Two slips give valid tokens, and so would give wrong code without a word. `HEAD` is the hex number 0xEAD,
// even if a label has that name. `emit: 65` defines a label and pushes 65, where `emit:65` was meant. The
// name may be defined after the token, so most of the checking waits for the end of the file.

namespace asmkit {
namespace {

/// The word after `name:` on the same line, if it could be an operand.
std::string_view word_after_colon(const Sources& sources, Location name) {
  std::string_view rest = sources.file(name).text().substr(name.offset);
  rest.remove_prefix(rest.find(':') + 1);
  rest.remove_prefix(lexical::prefix<lexical::Blanks>(rest).size());
  return rest.starts_with('%') ? rest.substr(0, 0) : lexical::prefix<tokens::OperandList>(rest);
}

/// `HEAD` and `HBAD`, but not `hFF` or `H10`.
bool reads_as_a_word(std::string_view token) {
  return token[0] == 'H' && token.find_first_of("0123456789") == std::string_view::npos;
}

}  // namespace

Failure Assembly::colon_failure(std::string_view name, Location at) const {
  const bool is_macro = find_macro(name) != nullptr;
  const std::string_view written = job.sources.file(at).text().substr(at.offset);
  const std::string_view with_colon = written.substr(0, written.find(':') + 1);
  const std::string_view operand = word_after_colon(job.sources, at);
  const std::string example = operand.empty() || (!is_macro && !dialect_->takes_operand(name))
                                  ? ""
                                  : ", as in " + quote(std::string(with_colon).append(operand));
  return {ErrorCode::Ambiguous, SourceRange(at, with_colon.size()),
          fmt::format("{} is {}, and its colon has no {} after it", quote(name),
                      is_macro ? "a macro" : "an instruction", is_macro ? "argument" : "operand"),
          fmt::format("{} follows with no blank{}; to define a label, write {}",
                      is_macro ? "an argument" : "an operand", example,
                      quote(fmt::format(":{}", with_colon.substr(0, with_colon.size() - 1))))};
}

void Assembly::refuse_colon_label(ScopedText name) {
  if (const std::string_view operand = word_after_colon(job.sources, name.location()); !operand.empty())
    muted_ = name.with(operand).range();
  lost.add_words_of(name.text);
  throw colon_failure(name.text, name.location());
}

void Assembly::define_colon_label(ScopedText name) {
  const std::string_view label = argument_or_self(name).text;
  const bool through_parameter = label.data() != name.text.data();
  const Macro* macro = find_macro(label);
  const bool takes_colon =
      macro != nullptr ? !macro->parameters.empty() : through_parameter && dialect_->takes_operand(label);
  if (takes_colon) {
    // `putc: putc:65` is a routine that wraps the macro of its name.
    const std::string_view next = word_after_colon(job.sources, name.location());
    const bool operand_follows = !next.empty() && next.substr(0, next.find(':')) != label;
    if (operand_follows && !through_parameter) refuse_colon_label(name);
    if (operand_follows || !through_parameter)
      doubtful_labels_.push_back({labels.refer(name), name.location()});
  }
  labels.define(name, name.location());
}

void Assembly::doubt_earlier_label(std::string_view macro_name) {
  const std::optional<SymbolId> id = labels.find_shared(macro_name);
  if (!id || !builder.symbol(*id).defined()) return;
  const Location at = builder.symbol(*id).location;
  if (job.sources.file(at).text().substr(at.offset).starts_with(macro_name))
    doubtful_labels_.push_back({*id, at});
}

/// A label that the file refers to was meant as a label.
void Assembly::check_doubtful_labels() {
  if (doubtful_labels_.empty()) return;
  std::vector<bool> referred_to(builder.object().symbols.size());
  for (const Term& term : builder.object().terms) {
    if (term.op == Op::Symbol) referred_to[static_cast<std::size_t>(term.value)] = true;
  }
  for (const DoubtfulLabel& label : doubtful_labels_) {
    if (!referred_to[index_of(label.symbol)])
      job.diagnostics.report(colon_failure(builder.symbol(label.symbol).name, label.location));
  }
}

void Assembly::check_hex_tokens() {
  if (values.hex_tokens().empty()) return;
  StringMap<const Symbol*> labels_by_name;
  for (const Symbol& symbol : builder.object().symbols) {
    if (lexical::matches<tokens::ManualHex>(symbol.name)) labels_by_name.emplace(symbol.name, &symbol);
  }
  for (const Annotation& token : values.hex_tokens()) {
    const SourceRange at(token.location, token.text.size());
    const auto clash = [&](std::string_view kind, Location definition, const std::string& for_the_name) {
      Diagnostic& error =
          job.diagnostics.error(ErrorCode::Ambiguous, at,
                                fmt::format("{} is read as a hex number here, but is also the name of a {}",
                                            quote(token.text), kind));
      error.hint(fmt::format("{}; for the number, write 0x{}", for_the_name, token.text.substr(1)));
      if (definition.known()) error.note(definition, fmt::format("the {} is defined here", kind));
    };
    if (const Symbol* const* label = lookup(labels_by_name, token.text)) {
      clash("label", (*label)->location,
            fmt::format("for the label, write .{0}, ${0} or calli:{0}", token.text));
    } else if (const Macro* macro = find_macro(token.text)) {
      clash("macro", macro->location, "a macro must be defined before its use, and is no operand");
    } else if (const std::optional<Location> constant = values.definition_of(token.text)) {
      clash("constant", *constant, "a constant must be defined before its use");
    } else {
      builder.object().annotations.push_back(token);  // the linker checks it against other files' labels
      if (reads_as_a_word(token.text) && !lost.includes(token.text)) {
        job.diagnostics
            .warn(Warning::HexWord, at,
                  fmt::format("{} looks like a name, but is the hex number 0x{}", quote(token.text),
                              token.text.substr(1)))
            .hint(fmt::format("if the number is meant, write 0x{}", token.text.substr(1)));
      }
    }
  }
}

}  // namespace asmkit
