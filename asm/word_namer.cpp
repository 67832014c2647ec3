#include "asm/word_namer.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text.hpp"
#include "object/stack_picture.hpp"

namespace asmkit {
namespace {

/// The symbol of a `%local` that makes the name private to one use of a macro, or one turn of a `%repeat`.
std::optional<SymbolId> private_symbol(ScopedText name) {
  for (const Scope* scope = name.scope; scope != nullptr; scope = scope->enclosing) {
    const LocalName* local = lookup(scope->local_names, name.text);
    if (local == nullptr) continue;
    return scope->kind == OriginKind::Macro || scope->kind == OriginKind::Repeat ? local->label
                                                                                 : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace

bool WordNamer::is_token(std::string_view text) {
  return text.size() > 1 && (text[0] == '@' || text[0] == '=') &&
         std::string_view("@=\"").find(text[1]) == std::string_view::npos && !parse_unsigned(text.substr(1));
}

void WordNamer::add(WordNoteKind kind, ScopedText name, Location at) {
  const std::optional<SymbolId> symbol = private_symbol(name);
  builder_.word_note(kind, name.text, symbol, at);
  if (!names_.active()) return;
  const NameRecorder::Key key{NameKind::Word, std::string(name.text),
                              symbol ? 2 * std::size_t{index_of(*symbol)} + 1 : 2 * effects_};
  if (builder_.section().word_notes.back().is_use()) {
    names_.refer(key, name.range());
  } else {
    names_.define(key, name.range());
  }
}

ScopedText WordNamer::meaning_of(ScopedText written) {
  ScopedText name = written;
  if (name.text[0] == '{') {
    const std::optional<ScopedText> built = values_.name_in_braces(name);
    if (!built) throw Failure(ErrorCode::Operand, name.range(), "a word's name cannot be an expression");
    name = *built;
  }
  if (const LocalName* local = name.scope->find(name.text); local != nullptr && local->value) {
    throw Failure(ErrorCode::Operand, name.range(),
                  quote(name.text) + " is a number here, not the name of a word");
  }
  name = argument_or_self(name);
  return name.text[0] == '@' && is_token(name.text) ? argument_or_self(name.after(1)) : name;
}

void WordNamer::expect_names_here() {
  if (builder_.section().is_routine) return;
  used_outside_routines_ = true;
  builder_.record_lines(true);  // an error about a name points at the instruction that lost it
}

void WordNamer::use_name(WordNoteKind kind, ScopedText token, Location at) {
  const ScopedText name = meaning_of(token.after(1));
  expect_names_here();
  add(kind, name, at);
}

void WordNamer::give_names(ScopedText token) {
  const std::vector<std::string_view> list = split(token.text.substr(1), ',');
  const std::size_t most = builder_.isa().relax->deepest_reach + std::size_t{1};
  if (list.size() > most)
    throw Failure(ErrorCode::Limit, token.range(), fmt::format("one '=' can name {} words at most", most));
  expect_names_here();
  std::set<std::string_view> seen;
  std::size_t depth = list.size();
  for (const std::string_view written : list) {
    --depth;
    if (written.empty()) {
      throw Failure(ErrorCode::Syntax, token.range(), "a name is missing in " + quote(token.text),
                    "write the names with no blanks, as in =low,high");
    }
    if (written == "_" && list.size() > 1) continue;
    const ScopedText name = meaning_of(token.with(written));
    if (!seen.insert(name.text).second)
      throw Failure(ErrorCode::Redefined, token.range(), "this gives two words the name " + quote(name.text));
    add(WordNoteKind::Name, name, token.location());
    builder_.section().word_notes.back().depth = static_cast<std::uint8_t>(depth);
  }
}

void WordNamer::begin_effect(std::string_view picture, std::span<const ScopedText> written, Location at) {
  ++effects_;
  builder_.word_note(WordNoteKind::Entry, {}, std::nullopt, at);
  std::set<std::string_view> seen;
  for (const StackPicture::Word& input : StackPicture(picture).inputs) {
    while (written[0].text != input.text) written = written.subspan(1);  // past a parenthesis
    const ScopedText name = written[0];
    written = written.subspan(1);
    if (input.varies) {
      builder_.word_note(WordNoteKind::VaryingInputs, {}, std::nullopt, name.location());
    } else {
      add(seen.insert(name.text).second ? WordNoteKind::Input : WordNoteKind::RepeatedInput, name,
          name.location());
    }
  }
}

void WordNamer::finish() {
  if (used_outside_routines_) return;
  for (Section& section : builder_.object().sections) {
    if (!section.is_routine) section.word_notes = {};
  }
}

}  // namespace asmkit
