#include "asm/core0/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "asm/assembly.hpp"
#include "asm/core0/scanner.hpp"
#include "asm/token_rules.hpp"
#include "isa/core0/codec.hpp"

// Turns each core0 token into cells. The scanner says which form a token has (see grammar.hpp), and the
// encoder has a function for each form. Directives and macros are Assembly's work.

namespace asmkit::core0 {
namespace {

/// Words that are written like instructions, but have no opcode of their own.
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

bool is_fill(Pseudo pseudo) {
  return pseudo == Pseudo::Pfill || pseudo == Pseudo::Mfill || pseudo == Pseudo::Palign ||
         pseudo == Pseudo::Malign;
}

/// For a numbered instruction with a wrong number or none, such as `rot32` or `move`: which numbers exist.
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
    values_.predefine("WORD_BITS", 8 * std::int64_t{word_octets(isa_)});
    values_.predefine("WORD_BYTES", word_octets(isa_));
  }

  std::string_view assemble(ScopedText text) override {
    const Diagnostics& diagnostics = assembly_.job.diagnostics;
    std::string_view rest = text.text;
    TokenBatch batch;
    do {
      rest = batch.scan(rest);
      prefetch_labels(batch);
      for (const ScannedToken& token : batch.tokens()) {
        try {
          take(token, text.scope);
        } catch (const Failure& failure) {
          recover(failure, text.with(token.text()), text.text);
        }
        if (diagnostics.full()) throw Abandoned{};
      }
    } while (batch.is_full());
    return rest;
  }
  [[nodiscard]] std::string_view skip(std::string_view text) const override { return skip_tokens(text); }
  [[nodiscard]] bool is_mnemonic(std::string_view name) const override {
    return find_opcode(name) || find_pseudo(name);
  }
  [[nodiscard]] bool takes_operand(std::string_view name) const override {
    if (const auto opcode = find_opcode(name)) return opcodes[*opcode].operand != Operand::None;
    const auto pseudo = find_pseudo(name);
    return pseudo && (is_fill(*pseudo) || pseudo == Pseudo::Rot || pseudo == Pseudo::Copy);
  }

 private:
  void prefetch_labels(const TokenBatch& batch) const {
    if (!assembly_.labels.gains_from_prefetch()) return;
    for (const std::uint8_t use : batch.label_uses())
      assembly_.labels.prefetch(batch.tokens()[use].operand());
  }

  [[gnu::always_inline]] void take(const ScannedToken& token, Scope* scope) {
    // Most tokens end here: a mnemonic that no parameter or constant hides.
    if (token.form == TokenForm::Instruction && token.size != token.head_size + 1 &&
        scope->find_any(token.head()) == nullptr && assembly_.shadowed_mnemonics.empty()) {
      if (token.size == token.head_size) return instruction(token.opcode, {token.head(), scope});
      return instruction(token.opcode, {token.head(), scope}, {token.operand(), scope});
    }
    take_any(token, scope);
  }

  [[gnu::noinline]] void take_any(const ScannedToken& scanned, Scope* scope) {
    const ScopedText token{scanned.text(), scope};
    switch (scanned.form) {
      case TokenForm::Instruction:
      case TokenForm::Named: return named(token, token.with(scanned.head()));
      case TokenForm::Definition: return definition(token);
      case TokenForm::NumberPush: return push(Values::literal(token, pushed_field()), token.location());
      case TokenForm::Anonymous: return assembly_.labels.define(token, token.location());
      case TokenForm::Text: return text_words(token);
      case TokenForm::AddressWord: return data_word(token);
      case TokenForm::NumberWord: return number_word(token);
      case TokenForm::AddressPush: return address_push(token);
      case TokenForm::ExpressionPush: return expression_push(token);
    }
  }

  /// A `nop` takes the place of the bad token, so that a loop around it is not reported as empty too.
  void recover(const Failure& failure, ScopedText token, std::string_view whole) {
    assembly_.recover(failure, token, whole);
    emit(opcode_of(Id::Rot), token.location());
  }

  [[nodiscard]] const Field& field(Fields id) const { return isa_.field(id_of(id)); }

  [[gnu::always_inline]] void emit(std::uint8_t opcode, Location at, Content content = Content::Instruction) {
    if (opcode == opcode_of(Id::Call) || opcode == opcode_of(Id::Jmp)) builder_.attach_targets();
    builder_.opcode(opcode, content, falls_through(opcodes[opcode].flow), at);
  }

  [[gnu::always_inline]] void emit(std::uint8_t opcode, FieldId field, const Value& operand, Location at) {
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

  void definition(const ScopedText& token) {
    const ScopedText name = token.after(1);
    if (name.text[0] != '{') return assembly_.labels.define(name, token.location());
    assembly_.labels.define(values_.name_in_braces(name).value_or(name), token.location());
  }

  void expression_push(ScopedText token) {
    const ScopedText head = token.with(lexical::prefix<tokens::LooseBraces>(token.text));
    const bool has_colon = token.text.substr(head.text.size()).starts_with(':');
    const std::optional<ScopedText> built = values_.name_in_braces(has_colon ? head : token);
    if (!built) return push(values_.whole_expression(token), token.location());
    if (!has_colon) return assembly_.assemble_argument(*built);
    const ScopedText operand = token.after(head.text.size() + 1);
    if (operand.text.empty()) return trailing_colon(*built);
    any_name(argument_or_self(*built), operand);
  }

  void address_push(ScopedText token) {
    const LocalName* parameter = token.scope->find(token.text.substr(1));
    if (token.text[0] == '$' && parameter != nullptr &&
        (parameter->value || lexical::matches<tokens::Number>(parameter->argument.text))) {
      return data_word(token);  // `$N`, where N stands for a number
    }
    push(values_.number(token, pushed_field()), token.location());
  }

  void number_word(ScopedText token) {
    if (const std::optional<ScopedText> built = values_.name_in_braces(token.after(1))) {
      if (values_.names_a_number(*built)) return data_word(token);
      return push(values_.address(*built, Memory::Data), token.location());
    }
    if (!names_a_label(token.after(1))) return data_word(token);
    push(values_.address(token.after(1), Memory::Data), token.location());
  }

  void text_words(ScopedText token) {
    values_.warn_if_encoding_matters(token);
    Bytes words;
    std::string_view rest = token.text.substr(2);
    while (const auto point = first_code_point(rest)) {
      append_little(words, point->value, word_octets(isa_));
      rest.remove_prefix(point->octets);
    }
    builder_.cells(Memory::Data, words, token.location());
  }

  void data_word(ScopedText token) {
    builder_.cell(Memory::Data, values_.number(token.after(1), field(Fields::DataWord)), token.location());
  }

  /// The original assembler reads `$-1`, `$~0` and `$0XF` as the addresses of labels. So do we, in a file
  /// that
  /// defines such a label.
  bool names_a_label(ScopedText number) {
    const std::string_view text = number.text;
    const bool new_spelling = text[0] == '-' || text[0] == '+' || text[0] == '~' ||
                              (text.size() > 2 && text[0] == '0' && text[1] >= 'A' && text[1] <= 'Z');
    if (!new_spelling) return false;
    const FileId file = assembly_.job.sources.file_id(number.location());
    const auto [entry, fresh] = numeric_labels_.try_emplace(file);
    if (fresh) entry->second = find_numeric_labels(assembly_.job.sources.file(file).text());
    return entry->second.contains(text);
  }

  void named(ScopedText token, ScopedText head) {
    const bool has_colon = token.text.size() > head.text.size();
    if (has_colon && token.text.size() == head.text.size() + 1) return trailing_colon(head);
    const LocalName* local = head.scope->find_any(head.text);
    const bool is_parameter = local != nullptr && !local->label;
    const std::optional<ScopedText> operand =
        has_colon ? std::optional(token.after(head.text.size() + 1)) : std::nullopt;
    is_parameter ? parameter(head, *local, operand) : any_name(head, operand);
  }

  void trailing_colon(ScopedText name) {
    if (is_mnemonic(name.text)) assembly_.refuse_colon_label(name);
    if (!lexical::matches<lexical::Name>(name.text)) {
      assembly_.lost.add_words_of(name.text);
      throw Failure(
          ErrorCode::Syntax, name.location(),
          fmt::format("{} is no plain name, so a colon after it does not define a label", quote(name.text)),
          "to define a label, write " + quote(":" + std::string(name.text)));
    }
    assembly_.define_colon_label(name);
  }

  void parameter(ScopedText name, const LocalName& local, std::optional<ScopedText> operand) {
    if (local.items != nullptr) {
      if (operand) name.scope->refuse_list(name.text);
      for (const LocalName& item : assembly_.items_of(local, name.location()))
        parameter(name, item, std::nullopt);
      return;
    }
    if (local.value && operand)
      throw Failure(ErrorCode::Operand, name.range(),
                    quote(name.text) + " is a number here, so it takes no operand");
    if (local.value) return push(*local.value, name.location());
    if (operand) return any_name(local.argument, operand);
    assembly_.assemble_argument(local.argument);
  }

  void any_name(ScopedText name, std::optional<ScopedText> operand) {
    if (const Location* constant = operand ? nullptr : lookup(assembly_.shadowed_mnemonics, name.text)) {
      assembly_.job.diagnostics
          .error(ErrorCode::Ambiguous, name.range(),
                 quote(name.text) + " is both an instruction and a constant")
          .hint(fmt::format("write {{{}}} to push the constant, or rename it", name.text))
          .note(*constant, "the constant is defined here");
      return emit(opcode_of(Id::Rot), name.location());
    }
    if (const auto opcode = find_opcode(name.text))
      return operand ? instruction(*opcode, name, *operand) : instruction(*opcode, name);
    if (const Macro* macro = assembly_.find_macro(name.text))
      return assembly_.use_macro(*macro, name, operand);
    if (const auto pseudo = find_pseudo(name.text)) return pseudo_instruction(*pseudo, name, operand);
    if (WordNamer::is_token(name.text)) return word_token(name, operand);
    if (!values_.is_constant(name.text) && !lexical::matches<tokens::ManualHex>(name.text)) unknown(name);
    refuse_operand(name, operand);
    push(values_.number(name, pushed_field()), name.location());
  }

  /// `@name` or `=name`.
  void word_token(ScopedText token, std::optional<ScopedText> operand) {
    refuse_operand(token, operand);
    if (token.text[0] == '=') return assembly_.words.give_names(token);
    reach_word(Id::Copy, token, token.location());
  }

  /// The linker adds the word's depth to the opcode.
  void reach_word(Id id, ScopedText token, Location at) {
    assembly_.words.use_name(id == Id::Copy ? WordNoteKind::Copy : WordNoteKind::Rotate, token, at);
    emit(opcode_of(id), at);
  }

  static void refuse_operand(ScopedText name, std::optional<ScopedText> operand) {
    if (!operand) return;
    const bool has_direct_form = to_lower(name.text) == "call" || to_lower(name.text) == "jmp";
    throw Failure(ErrorCode::Operand, name.location(), quote(name.text) + " takes no operand",
                  has_direct_form ? fmt::format("did you mean '{}i'?", name.text) : family_hint(name.text));
  }

  [[noreturn]] static void refuse_wide_instruction(ScopedText name) {
    throw Failure(ErrorCode::Unsupported, name.range(),
                  quote(name.text) + " exists only on the 64-bit machine", "that is --target core0-64");
  }

  [[gnu::always_inline]] void instruction(std::uint8_t opcode, const ScopedText& name) {
    if (!exists(isa_, opcode)) refuse_wide_instruction(name);
    emit(opcode, name.location(),
         opcodes[opcode].operand == Operand::None ? Content::Instruction : Content::BareOpcode);
  }

  [[gnu::always_inline]] void instruction(std::uint8_t opcode, const ScopedText& name,
                                          const ScopedText& operand) {
    if (!exists(isa_, opcode)) refuse_wide_instruction(name);
    const Operand kind = opcodes[opcode].operand;
    if (kind == Operand::None) refuse_operand(name, operand);
    const FieldId id = field_for(kind);
    if (is_address(kind)) return emit(opcode, id, values_.address(operand, Memory::Program), name.location());
    emit(opcode, id, values_.number(operand, isa_.field(id)), name.location());
  }

  void pseudo_instruction(Pseudo pseudo, ScopedText name, std::optional<ScopedText> operand) {
    const Location at = name.location();
    if (is_fill(pseudo)) return fill(pseudo, name, operand);
    if (pseudo == Pseudo::Rot || pseudo == Pseudo::Copy) {
      if (!operand) unknown(name);
      const Family& family = family_of(pseudo == Pseudo::Rot ? Id::Rot : Id::Copy);
      if (const ScopedText word = argument_or_self(*operand);
          word.text[0] == '@' && WordNamer::is_token(word.text))
        return reach_word(family.id, word, at);
      const Field range{"operand", 0, 1, 0, family.count - 1, {}};
      const Value depth = values_.number(*operand, range);
      if (!depth.known())
        throw Failure(ErrorCode::NotConstant, at,
                      quote(name.text) + " needs this value now, but addresses are known only to the linker");
      if (!range.holds(depth.number)) throw Failure(ErrorCode::OutOfRange, at, range.complaint(depth.number));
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

  void fill(Pseudo pseudo, ScopedText name, std::optional<ScopedText> operands) {
    const std::string_view both = operands ? operands->text : "";
    const std::string_view first = lexical::prefix<tokens::ListItem>(both);
    const std::string_view second = both.substr(std::min(first.size() + 1, both.size()));
    if (!operands || first.empty() || second.empty() || !lexical::matches<tokens::ListItem>(second)) {
      throw Failure(ErrorCode::Operand, name.location(), quote(name.text) + " needs a value and a length",
                    fmt::format("write {}:0,16 with no blanks", name.text));
    }
    const Memory memory =
        pseudo == Pseudo::Pfill || pseudo == Pseudo::Palign ? Memory::Program : Memory::Data;
    const Field length{"length", 0, 4, 0, static_cast<std::int64_t>(isa_.cell_limit(memory)), {}};
    const Value value = values_.number(operands->with(first), isa_.field(isa_.memories[memory].fill));
    builder_.gap(memory,
                 pseudo == Pseudo::Palign || pseudo == Pseudo::Malign ? GapKind::FillTo : GapKind::Fill,
                 values_.number(operands->with(second), length), value, name.location());
  }

  [[noreturn]] void unknown(ScopedText name) const {
    throw Failure(ErrorCode::UnknownWord, name.range(), "unknown token " + quote(name.text),
                  advice_for(name.text));
  }

  [[nodiscard]] std::string advice_for(std::string_view name) const {
    if (name.ends_with('"') && !name.starts_with('"'))
      return "$\"text ends at a blank; for more, write %string \"some text\"";
    if (std::ranges::count(words_of("if else endif while repeat until begin again"), name) > 0)
      return "the control macros need %include \"std.s\"";
    if (name.find("%[") != std::string_view::npos)
      return "a name that is built from parts goes in braces here";
    if (name == "swap" || name == "over") return name == "swap" ? "that is rot1" : "that is copy1";
    if (name.starts_with('"')) return "text is written $\"text or %string \"some text\"";
    if (parse_unsigned(name)) return fmt::format("a number with '_' goes in braces: {{{}}}", name);
    if (std::string hint = family_hint(name); !hint.empty()) return hint;
    if (!assembly_.lost.deserves_hint(name)) return "";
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
