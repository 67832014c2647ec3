#include "asm/core0/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "asm/assembly.hpp"
#include "asm/core0/scanner.hpp"
#include "isa/core0/codec.hpp"

namespace asmkit::core0 {
namespace {

/// Tokens that look like mnemonics and are no one opcode.
enum class Pseudo : std::uint8_t { Reads, WordBits, WordBytes, Rot, Copy, Pfill, Mfill, Palign, Malign };
constexpr std::array<std::string_view, 9> pseudo_names = {"reads", "word_bits", "word_bytes", "rot",   "copy",
                                                          "pfill", "mfill",     "palign",     "malign"};

std::optional<Pseudo> find_pseudo(std::string_view name) {
  for (std::size_t i = 0; i < pseudo_names.size(); ++i) {
    if (std::ranges::equal(name, pseudo_names[i], {}, [](char c) { return to_lower(c); }))
      return static_cast<Pseudo>(i);
  }
  return std::nullopt;
}

/// For `rot32` or a bare `move`: the mnemonics that there are.
std::string family_hint(std::string_view name) {
  const std::string stem = to_lower(name.substr(0, name.find_last_not_of("0123456789") + 1));
  for (const Family& family : table::families) {
    if (family.count == 1 || family.name != stem) continue;
    return fmt::format("there are {} to {}", mnemonic(family.opcode),
                       mnemonic(static_cast<std::uint8_t>(family.opcode + family.count - 1)));
  }
  return "";
}

class Encoder final : public Dialect {
 public:
  explicit Encoder(Assembly& assembly)
      : assembly_(assembly), isa_(assembly.job.isa), builder_(assembly.builder), values_(assembly.values) {
    values_.define("WORD_BITS", {8 * std::int64_t{word_octets(isa_)}, {}}, Values::Mutability::Constant, {});
    values_.define("WORD_BYTES", {word_octets(isa_), {}}, Values::Mutability::Constant, {});
  }

  std::string_view assemble(Phrase text) override {
    Pass pass{{}, *this, text.scope};
    return scan(text.text, pass);
  }
  [[nodiscard]] std::string_view skip(std::string_view text) const override { return skip_tokens(text); }
  [[nodiscard]] bool is_mnemonic(std::string_view name) const override {
    return find_opcode(name) || find_pseudo(name);
  }

 private:
  /// The parser's state for one run of tokens.
  struct Pass : LastHead {
    Encoder& encoder;
    Scope* scope;

    template <typename Rule>
    void saw(Rule rule, std::string_view text) {
      try {
        if constexpr (std::is_same_v<Rule, grammar::Named>) {
          encoder.named({text, scope}, {head, scope}, opcode);
        } else {
          encoder.take(rule, {text, scope});
        }
      } catch (const Failure& failure) {
        encoder.recover(failure, {text, scope});
      }
      if (encoder.assembly_.job.diagnostics.full()) throw Abandoned{};
    }
  };

  /// A stand-in for the bad token keeps a loop around it from being reported as empty too.
  void recover(const Failure& failure, Phrase token) {
    assembly_.report(failure);
    emit(opcode_of(Id::Rot), token.location());
  }

  [[nodiscard]] const Field& field(Fields id) const { return isa_.field(id_of(id)); }

  void emit(std::uint8_t opcode, Location at, Content content = Content::Instruction) {
    builder_.opcode(opcode, content, falls_through(opcodes[opcode].flow), at);
  }

  void emit(std::uint8_t opcode, FieldId field, const Value& operand, Location at) {
    emit(opcode, at);
    builder_.operand(field, operand, at);
  }

  [[nodiscard]] const Field& pushed_field() const {
    return field(word_octets(isa_) == 8 ? Fields::PushedWide : Fields::Pushed);
  }

  /// On the 64-bit machine, `imm32` serves only where its sign extension gives the right word.
  void push(const Value& value, Location at) {
    const bool fits = value.known() ? field(Fields::Pushed).holds(value.number) : value.terms.count == 1;
    if (word_octets(isa_) == 8 && !fits)
      return emit(opcode_of(Id::Imm64), id_of(Fields::PushedWide), value, at);
    emit(opcode_of(Id::Imm32), id_of(Fields::Pushed), value, at);
  }

  void take(grammar::Definition /*rule*/, Phrase token) {
    assembly_.labels.define(token.after(1), token.location());
  }
  void take(grammar::Anonymous /*rule*/, Phrase token) { assembly_.labels.define(token, token.location()); }
  void take(grammar::NumberPush /*rule*/, Phrase token) {
    push(Values::literal(token, pushed_field()), token.location());
  }
  void take(grammar::ExpressionPush /*rule*/, Phrase token) {
    push(values_.whole_expression(token), token.location());
  }

  void take(grammar::AddressPush /*rule*/, Phrase token) {
    const Meaning* parameter = token.scope->find(token.text.substr(1));
    if (token.text[0] == '$' && parameter != nullptr &&
        (parameter->value || lexical::matches<tokens::Number>(parameter->argument.text))) {
      return data_word(token);  // `$N`, where N stands for a number
    }
    push(values_.number(token, pushed_field()), token.location());
  }

  void take(grammar::AddressWord /*rule*/, Phrase token) { data_word(token); }

  void take(grammar::NumberWord /*rule*/, Phrase token) {
    if (!names_a_label(token.after(1))) return data_word(token);
    push(values_.address(token.after(1), Memory::Data), token.location());
  }

  void take(grammar::Text /*rule*/, Phrase token) {
    values_.warn_if_encoding_matters(token);
    Bytes words;
    std::string_view rest = token.text.substr(2);
    while (const auto point = first_code_point(rest)) {
      append_little(words, point->value, word_octets(isa_));
      rest.remove_prefix(point->octets);
    }
    builder_.cells(Memory::Data, words, token.location());
  }

  void data_word(Phrase token) {
    builder_.cell(Memory::Data, values_.number(token.after(1), field(Fields::DataWord)), token.location());
  }

  /// To `uasm`, `$-1`, `$~0` and `$0XF` are labels. They stay so in a file that defines them.
  bool names_a_label(Phrase number) {
    const std::string_view text = number.text;
    const bool new_spelling = text[0] == '-' || text[0] == '+' || text[0] == '~' ||
                              (text.size() > 2 && text[0] == '0' && text[1] >= 'A' && text[1] <= 'Z');
    if (!new_spelling) return false;
    const FileId file = assembly_.job.sources.file_id(number.location());
    const auto [entry, fresh] = numeric_labels_.try_emplace(file);
    if (fresh) entry->second = find_numeric_labels(assembly_.job.sources.file(file).text());
    return entry->second.contains(text);
  }

  void named(Phrase token, Phrase head, std::optional<std::uint8_t> opcode) {
    const bool has_colon = token.text.size() > head.text.size();
    const std::optional<Phrase> operand =
        has_colon ? std::optional(token.after(head.text.size() + 1)) : std::nullopt;
    if (operand && operand->text.empty()) return trailing_colon(head);
    if (const Meaning* meaning = head.scope->find(head.text); meaning != nullptr && !meaning->label) {
      return parameter(head, *meaning, operand);
    }
    if (opcode && assembly_.shadowed_mnemonics.empty()) return instruction(*opcode, head, operand);
    any_name(head, operand);
  }

  void trailing_colon(Phrase name) {
    const bool reserved = is_mnemonic(name.text);
    if (reserved || !lexical::matches<lexical::Name>(name.text)) {
      throw Failure(name.location(),
                    reserved ? fmt::format("{} is an instruction, and its colon has no operand after it",
                                           quote(name.text))
                             : fmt::format("{} is no plain name, so a colon after it does not define a label",
                                           quote(name.text)),
                    (reserved ? "an operand follows with no blank; to define a label, write "
                              : "to define a label, write ") +
                        quote(":" + std::string(name.text)));
    }
    assembly_.labels.define(name, name.location());
  }

  void parameter(Phrase name, const Meaning& meaning, std::optional<Phrase> operand) {
    if (meaning.value && operand)
      throw Failure(name.location(), quote(name.text) + " is a number here, so it takes no operand");
    if (meaning.value) return push(*meaning.value, name.location());
    if (operand) return any_name(meaning.argument, operand);
    if (!assemble(meaning.argument).empty())
      throw Failure(meaning.argument.location(), "a directive cannot be an argument");
  }

  void any_name(Phrase name, std::optional<Phrase> operand) {
    if (const Location* constant = operand ? nullptr : lookup(assembly_.shadowed_mnemonics, name.text)) {
      assembly_.job.diagnostics
          .error(name.location(), quote(name.text) + " is both an instruction and a constant")
          .hint(fmt::format("write {{{}}} to push the constant, or rename it", name.text))
          .note(*constant, "the constant is defined here");
      return emit(opcode_of(Id::Rot), name.location());
    }
    if (const auto opcode = find_opcode(name.text)) return instruction(*opcode, name, operand);
    if (const Macro* macro = assembly_.find_macro(name.text))
      return assembly_.use_macro(*macro, name, operand);
    if (const auto pseudo = find_pseudo(name.text)) return pseudo_instruction(*pseudo, name, operand);
    if (values_.constant(name.text) == nullptr && !lexical::matches<tokens::ManualHex>(name.text))
      unknown(name);
    refuse_operand(name, operand);
    push(values_.number(name, pushed_field()), name.location());
  }

  static void refuse_operand(Phrase name, std::optional<Phrase> operand) {
    if (!operand) return;
    const bool has_direct_form = to_lower(name.text) == "call" || to_lower(name.text) == "jmp";
    throw Failure(name.location(), quote(name.text) + " takes no operand",
                  has_direct_form ? fmt::format("did you mean '{}i'?", name.text) : family_hint(name.text));
  }

  void instruction(std::uint8_t opcode, Phrase name, std::optional<Phrase> operand) {
    const Location at = name.location();
    const Operand kind = opcodes[opcode].operand;
    if (!exists(isa_, opcode))
      throw Failure(at, quote(name.text) + " exists only on the 64-bit machine", "that is --target core0-64");
    if (!operand) return emit(opcode, at, kind == Operand::None ? Content::Instruction : Content::BareOpcode);
    if (kind == Operand::None) refuse_operand(name, operand);
    const FieldId id = field_for(kind);
    emit(opcode, id,
         is_address(kind) ? values_.address(*operand, Memory::Program)
                          : values_.number(*operand, isa_.field(id)),
         at);
  }

  void pseudo_instruction(Pseudo pseudo, Phrase name, std::optional<Phrase> operand) {
    const Location at = name.location();
    if (pseudo >= Pseudo::Pfill) return fill(pseudo, name, operand);
    if (pseudo == Pseudo::Rot || pseudo == Pseudo::Copy) {
      if (!operand) unknown(name);
      const Family& family = family_of(pseudo == Pseudo::Rot ? Id::Rot : Id::Copy);
      const Field range{"operand", 0, 1, 0, family.count - 1, {}};
      const Value depth = values_.number(*operand, range);
      if (!depth.known())
        throw Failure(at,
                      quote(name.text) + " needs this value now, but addresses are known only to the linker");
      if (!range.holds(depth.number)) throw Failure(at, range.complaint(depth.number));
      return emit(static_cast<std::uint8_t>(family.opcode + depth.number), at);
    }
    refuse_operand(name, operand);
    if (pseudo == Pseudo::Reads) {
      emit(opcode_of(Id::Read), at);
      return emit(opcode_of(Id::Cv), at);
    }
    emit(opcode_of(Id::Imm8), id_of(Fields::S8),
         {std::int64_t{word_octets(isa_)} * (pseudo == Pseudo::WordBits ? 8 : 1), {}}, at);
  }

  void fill(Pseudo pseudo, Phrase name, std::optional<Phrase> operands) {
    const std::string_view both = operands ? operands->text : "";
    const std::string_view first = lexical::prefix<tokens::ListItem>(both);
    const std::string_view second = both.substr(std::min(first.size() + 1, both.size()));
    if (!operands || first.empty() || second.empty() || !lexical::matches<tokens::ListItem>(second)) {
      throw Failure(name.location(), quote(name.text) + " needs a value and a length",
                    fmt::format("write {}:0,16 with no blanks", name.text));
    }
    const Memory memory =
        pseudo == Pseudo::Pfill || pseudo == Pseudo::Palign ? Memory::Program : Memory::Data;
    const Field length{"length", 0, 4, 0, static_cast<std::int64_t>(isa_.cell_limit(memory)), {}};
    const Value value = values_.number(operands->with(first), isa_.field(isa_.memories[memory].fill));
    builder_.gap(memory, pseudo >= Pseudo::Palign ? GapKind::FillTo : GapKind::Fill,
                 values_.number(operands->with(second), length), value, name.location());
  }

  [[noreturn]] void unknown(Phrase name) const {
    throw Failure(name.location(), "unknown token " + quote(name.text), advice_for(name.text));
  }

  [[nodiscard]] std::string advice_for(std::string_view name) const {
    if (name.starts_with(';') || name.starts_with("//")) return "a comment begins with '#'";
    if (name.ends_with('"') && !name.starts_with('"'))
      return "$\"text ends at a blank; for more, write %string \"some text\"";
    if (std::ranges::count(words_of("if else endif while repeat until begin again"), name) > 0)
      return "the control macros need %include \"std.s\"";
    if (name == "swap" || name == "over") return name == "swap" ? "that is rot1" : "that is copy1";
    if (name.starts_with('"')) return "text is written $\"text or %string \"some text\"";
    if (parse_unsigned(name)) return fmt::format("a number with '_' goes in braces: {{{}}}", name);
    if (std::string hint = family_hint(name); !hint.empty()) return hint;
    if (assembly_.job.diagnostics.error_count() >= limits::errors_shown)
      return "";  // a search reads every name
    if (std::ranges::any_of(builder_.object().symbols,
                            [name](const Symbol& symbol) { return symbol.name == name; })) {
      return fmt::format("to call that label write calli:{0}; to push its address, .{0} or ${0}",
                         printable(name));
    }
    SpellingHint hint(name);
    for (std::size_t opcode = 0; opcode < opcodes.size(); ++opcode) {
      if (exists(isa_, static_cast<std::uint8_t>(opcode)))
        hint.consider(mnemonic(static_cast<std::uint8_t>(opcode)));
    }
    for (const Alias& alias : aliases) hint.consider(alias.name);
    for (const std::string_view pseudo : pseudo_names) hint.consider(pseudo);
    assembly_.offer_names(hint);
    return hint.text();
  }

  Assembly& assembly_;
  const Isa& isa_;
  ObjectBuilder& builder_;
  Values& values_;
  std::map<FileId, std::set<std::string_view>> numeric_labels_;
};

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  Assembly assembly(job);
  Encoder encoder(assembly);
  return assembly.run(encoder);
}

}  // namespace asmkit::core0
