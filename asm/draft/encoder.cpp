#include "asm/draft/encoder.hpp"

#include <algorithm>
#include <map>

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"
#include "isa/draft/table.hpp"

// Turns each core0-draft token into a cell: an instruction into a program octet, and anything else into a
// data word. Directives and macros are Assembly's work.

namespace asmkit::draft {
namespace {

namespace grammar {

namespace peg = tao::pegtl;

struct Definition : peg::sor<peg::seq<lexical::Name, peg::one<':'>, tokens::WordEnd>,
                             peg::seq<peg::one<':'>, tokens::Operand>> {};
struct Number
    : peg::sor<tokens::Braced, peg::seq<peg::sor<tokens::Number, tokens::OneCharacter>, tokens::WordEnd>,
               peg::seq<peg::at<peg::one<'.', '$'>>, tokens::Operand>> {};
struct MacroUse : peg::seq<lexical::Name, peg::one<':'>, tokens::OperandList> {};
/// A mnemonic, macro, constant or label.
struct Bare : tokens::Word {};
struct Tokens
    : peg::seq<tokens::Spacing, peg::star<peg::not_at<peg::one<'%'>>,
                                          peg::sor<Definition, Number, MacroUse, Bare>, tokens::Spacing>> {};

}  // namespace grammar

/// The names in `text` that are defined as `:name`, and so may hold any character.
std::set<std::string_view> find_colon_labels(std::string_view text) {
  std::set<std::string_view> labels;
  while (!(text = text.substr(lexical::prefix<tokens::Spacing>(text).size())).empty()) {
    const std::string_view word = lexical::prefix<tokens::Word>(text);
    if (word.starts_with(':')) labels.insert(word.substr(1));
    text.remove_prefix(std::max<std::size_t>(word.size(), 1));
  }
  return labels;
}

class Encoder final : public Dialect {
 public:
  explicit Encoder(Assembly& assembly) : assembly_(assembly) {}

  std::string_view assemble(ScopedText text) override {
    Reader reader{*this, text.scope, text.text};
    return lexical::parse<grammar::Tokens>(text.text, reader).value_or("");
  }
  [[nodiscard]] std::string_view skip(std::string_view text) const override {
    return text.substr(lexical::prefix<grammar::Tokens>(text).size());
  }
  [[nodiscard]] bool is_mnemonic(std::string_view name) const override {
    return find_opcode(name).has_value();
  }
  [[nodiscard]] bool takes_operand(std::string_view /*name*/) const override { return false; }

 private:
  struct Reader {
    Encoder& encoder;
    Scope* scope;
    std::string_view whole;

    void take(grammar::Definition /*rule*/, std::string_view text) const { obey(&Encoder::define, text); }
    void take(grammar::Number /*rule*/, std::string_view text) const { obey(&Encoder::number, text); }
    void take(grammar::MacroUse /*rule*/, std::string_view text) const { obey(&Encoder::macro_use, text); }
    void take(grammar::Bare /*rule*/, std::string_view text) const { obey(&Encoder::bare, text); }

    void obey(void (Encoder::*handler)(ScopedText), std::string_view text) const {
      try {
        (encoder.*handler)({text, scope});
      } catch (const Failure& failure) {
        encoder.assembly_.recover(failure, {text, scope}, whole);
      }
    }
  };

  void define(ScopedText token) {
    const ScopedText written =
        token.text[0] == ':' ? token.after(1) : token.with(token.text.substr(0, token.text.size() - 1));
    const ScopedText name = assembly_.values.name_in_braces(written).value_or(written);
    if (is_mnemonic(name.text))
      throw Failure(ErrorCode::Redefined, token.range(),
                    quote(name.text) + " is an instruction, so it cannot name a label");
    if (token.text[0] != ':') return assembly_.define_colon_label(name);
    assembly_.labels.define(name, token.location());
  }

  void number(ScopedText token) {
    const ScopedText head = token.with(lexical::prefix<tokens::LooseBraces>(token.text));
    const bool has_colon = token.text.substr(head.text.size()).starts_with(':');
    if (const std::optional<ScopedText> built = assembly_.values.name_in_braces(has_colon ? head : token))
      return has_colon ? use_macro(*built, token.after(head.text.size() + 1)) : bare(*built);
    assembly_.builder.cell(Memory::Data, assembly_.values.number(token, isa.field(isa.memories.data.cell)),
                           token.location());
  }

  void macro_use(ScopedText token) {
    const std::size_t colon = token.text.find(':');
    use_macro(token.with(token.text.substr(0, colon)), token.after(colon + 1));
  }

  void use_macro(ScopedText name, ScopedText arguments) {
    const Macro* macro = assembly_.find_macro(name.text);
    if (macro == nullptr)
      throw Failure(is_mnemonic(name.text) ? ErrorCode::Operand : ErrorCode::UnknownWord, name.range(),
                    quote(name.text) + (is_mnemonic(name.text) ? " takes no operand" : " is no macro"),
                    "an immediate is a data word of its own, such as '5 read0'");
    assembly_.use_macro(*macro, name, arguments);
  }

  void bare(ScopedText token) {
    const LocalName* local = token.scope->find_any(token.text);
    if (local != nullptr && local->items != nullptr) {
      for (const LocalName& item : assembly_.items_of(*local, token.location())) {
        if (item.value) {
          assembly_.builder.cell(Memory::Data, *item.value, token.location());
        } else {
          assembly_.assemble_argument(item.argument);
        }
      }
    } else if (local != nullptr && local->is_text()) {
      assembly_.assemble_argument(local->argument);
    } else if (const auto opcode = local == nullptr ? find_opcode(token.text) : std::nullopt) {
      assembly_.builder.opcode(*opcode, Content::Instruction, row_of(*opcode)->falls_through(),
                               token.location());
    } else if (const Macro* macro = assembly_.find_macro(token.text)) {
      assembly_.use_macro(*macro, token, std::nullopt);
    } else if (assembly_.values.is_constant(token.text)) {
      number(token);
    } else if (is_foreign_comment(token)) {
      throw Failure(ErrorCode::UnknownWord, token.range(), "unknown token " + quote(token.text));
    } else {
      assembly_.builder.cell(Memory::Data, assembly_.values.address(token, Memory::Program),
                             token.location());
    }
  }

  /// Any unknown word is taken for a label here, so a comment of another language would only fail in the
  /// linker.
  bool is_foreign_comment(ScopedText token) {
    if (lexical::matches<lexical::Name>(token.text)) return false;
    const std::optional<ForeignComment> comment = foreign_comment_at(token.text);
    const bool has_mark = (comment && !comment->doubtful && comment->mark != "--") ||
                          find_trailing_comment(token.text) != std::string_view::npos;
    if (!has_mark || assembly_.labels.find_shared(token.text)) return false;
    const FileId file = assembly_.job.sources.file_id(token.location());
    const auto [entry, fresh] = colon_labels_.try_emplace(file);
    if (fresh) entry->second = find_colon_labels(assembly_.job.sources.file(file).text());
    return !entry->second.contains(token.text);
  }

  Assembly& assembly_;
  std::map<FileId, std::set<std::string_view>> colon_labels_;
};

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  Assembly assembly(job);
  Encoder encoder(assembly);
  return assembly.run(encoder);
}

}  // namespace asmkit::draft
