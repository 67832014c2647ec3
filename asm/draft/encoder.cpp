#include "asm/draft/encoder.hpp"

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"
#include "isa/draft/table.hpp"

namespace asmkit::draft {
namespace {

namespace grammar {

namespace peg = tao::pegtl;

struct Definition : peg::sor<peg::seq<lexical::Name, peg::one<':'>, tokens::WordEnd>,
                             peg::seq<peg::one<':'>, tokens::Operand>> {};
struct Number : peg::sor<peg::seq<peg::sor<tokens::Number, tokens::OneCharacter>, tokens::WordEnd>,
                         peg::seq<peg::at<peg::one<'{', '.', '$'>>, tokens::Operand>> {};
struct MacroUse : peg::seq<lexical::Name, peg::one<':'>, tokens::OperandList> {};
/// A mnemonic, macro, constant or label.
struct Bare : tokens::Word {};
struct Tokens
    : peg::seq<tokens::Spacing, peg::star<peg::not_at<peg::one<'%'>>,
                                          peg::sor<Definition, Number, MacroUse, Bare>, tokens::Spacing>> {};

}  // namespace grammar

class Encoder final : public Dialect {
 public:
  explicit Encoder(Assembly& assembly) : assembly_(assembly) {}

  std::string_view assemble(Phrase text) override {
    Reader reader{*this, text.scope};
    return lexical::parse<grammar::Tokens>(text.text, reader).value_or("");
  }
  [[nodiscard]] std::string_view skip(std::string_view text) const override {
    return text.substr(lexical::prefix<grammar::Tokens>(text).size());
  }
  [[nodiscard]] bool is_mnemonic(std::string_view name) const override {
    return find_opcode(name).has_value();
  }

 private:
  struct Reader {
    Encoder& encoder;
    Scope* scope;

    void take(grammar::Definition /*rule*/, std::string_view text) const { obey(&Encoder::define, text); }
    void take(grammar::Number /*rule*/, std::string_view text) const { obey(&Encoder::number, text); }
    void take(grammar::MacroUse /*rule*/, std::string_view text) const { obey(&Encoder::macro_use, text); }
    void take(grammar::Bare /*rule*/, std::string_view text) const { obey(&Encoder::bare, text); }

    void obey(void (Encoder::*meaning)(Phrase), std::string_view text) const {
      try {
        (encoder.*meaning)({text, scope});
      } catch (const Failure& failure) {
        encoder.assembly_.report(failure);
      }
    }
  };

  void define(Phrase token) {
    const Phrase name =
        token.text[0] == ':' ? token.after(1) : token.with(token.text.substr(0, token.text.size() - 1));
    if (is_mnemonic(name.text))
      throw Failure(token.location(), quote(name.text) + " is an instruction, so it cannot name a label");
    assembly_.labels.define(name, token.location());
  }

  void number(Phrase token) {
    assembly_.builder.cell(Memory::Data, assembly_.values.number(token, isa.field(isa.memories.data.cell)),
                           token.location());
  }

  void macro_use(Phrase token) {
    const Phrase name = token.with(token.text.substr(0, token.text.find(':')));
    const Macro* macro = assembly_.find_macro(name.text);
    if (macro == nullptr)
      throw Failure(token.location(),
                    quote(name.text) + (is_mnemonic(name.text) ? " takes no operand" : " is no macro"),
                    "an immediate is a data word of its own, such as '5 read0'");
    assembly_.use_macro(*macro, name, token.after(name.text.size() + 1));
  }

  void bare(Phrase token) {
    const Meaning* meaning = token.scope->find(token.text);
    if (meaning != nullptr && !meaning->label && !meaning->value) {
      if (!assemble(meaning->argument).empty())
        throw Failure(meaning->argument.location(), "a directive cannot be an argument");
    } else if (const auto opcode = meaning == nullptr ? find_opcode(token.text) : std::nullopt) {
      const Id id = row_of(*opcode)->id;
      assembly_.builder.opcode(*opcode, Content::Instruction,
                               id != Id::Ret && id != Id::Jmp && id != Id::Jmpi, token.location());
    } else if (const Macro* macro = assembly_.find_macro(token.text)) {
      assembly_.use_macro(*macro, token, std::nullopt);
    } else if (assembly_.values.constant(token.text) != nullptr) {
      number(token);
    } else {
      assembly_.builder.cell(Memory::Data, assembly_.values.address(token, Memory::Program),
                             token.location());
    }
  }

  Assembly& assembly_;
};

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  Assembly assembly(job);
  Encoder encoder(assembly);
  return assembly.run(encoder);
}

}  // namespace asmkit::draft
