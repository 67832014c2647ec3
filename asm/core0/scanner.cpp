#include "asm/core0/scanner.hpp"

#include <optional>

#include "asm/core0/grammar.hpp"
#include "isa/core0/codec.hpp"

namespace asmkit::core0 {

struct TokenBatch::Filler {
  TokenBatch& batch;
  std::size_t count = 0;
  std::size_t label_use_count = 0;
  /// The head of the token being scanned, which decides how its operands are read.
  std::uint32_t head_size = 0;
  std::optional<std::uint8_t> opcode{};

  void add(std::string_view text, TokenForm form, std::uint32_t head, std::uint8_t code, bool uses_label) {
    batch.label_uses_[label_use_count] = static_cast<std::uint8_t>(count);
    label_use_count += uses_label ? 1 : 0;
    batch.tokens_[count++] = {text.data(), static_cast<std::uint32_t>(text.size()), head, form, code};
  }
};

namespace {

using Filler = TokenBatch::Filler;

/// PEGTL's actions: what happens when a rule of the grammar matches.
template <typename Rule>
struct Record : tao::pegtl::nothing<Rule> {};

template <TokenForm Form>
struct RecordAs {
  template <typename Input>
  static void apply(const Input& input, Filler& filler) {
    filler.add(input.string_view(), Form, 0, 0,
               Form == TokenForm::Definition || Form == TokenForm::AddressPush);
  }
};

// clang-format off
template <> struct Record<grammar::Definition> : RecordAs<TokenForm::Definition> {};
template <> struct Record<grammar::NumberPush> : RecordAs<TokenForm::NumberPush> {};
template <> struct Record<grammar::Anonymous> : RecordAs<TokenForm::Anonymous> {};
template <> struct Record<grammar::Text> : RecordAs<TokenForm::Text> {};
template <> struct Record<grammar::AddressWord> : RecordAs<TokenForm::AddressWord> {};
template <> struct Record<grammar::NumberWord> : RecordAs<TokenForm::NumberWord> {};
template <> struct Record<grammar::AddressPush> : RecordAs<TokenForm::AddressPush> {};
template <> struct Record<grammar::ExpressionPush> : RecordAs<TokenForm::ExpressionPush> {};
// clang-format on

constexpr auto takes_address = [] {
  std::array<bool, opcodes.size()> all{};
  for (std::size_t opcode = 0; opcode < all.size(); ++opcode)
    all[opcode] = is_address(opcodes[opcode].operand);
  return all;
}();

template <>
struct Record<grammar::Named> {
  template <typename Input>
  static void apply(const Input& input, Filler& filler) {
    if (!filler.opcode) return filler.add(input.string_view(), TokenForm::Named, filler.head_size, 0, false);
    filler.add(input.string_view(), TokenForm::Instruction, filler.head_size, *filler.opcode,
               input.size() > filler.head_size && takes_address[*filler.opcode]);
  }
};

template <>
struct Record<grammar::Head> {
  template <typename Input>
  static void apply(const Input& input, Filler& filler) {
    filler.head_size = static_cast<std::uint32_t>(input.size());
    filler.opcode = find_opcode(input.string_view());
  }
};

template <>
struct Record<grammar::TakesList> {
  static bool apply0(const Filler& filler) { return !filler.opcode; }
};

template <>
struct Record<grammar::TakesNumber> {
  static bool apply0(const Filler& filler) { return filler.opcode && !takes_address[*filler.opcode]; }
};

}  // namespace

[[gnu::flatten]] std::string_view TokenBatch::scan(std::string_view text) {
  lexical::Input input = lexical::input_over(text);
  Filler filler{*this};
  tao::pegtl::parse<grammar::Tokens<capacity>, Record>(input, filler);
  count_ = filler.count;
  label_use_count_ = filler.label_use_count;
  return {input.current(), input.size()};
}

std::string_view skip_tokens(std::string_view text) {
  TokenBatch batch;
  do {
    text = batch.scan(text);
  } while (batch.is_full());
  return text;
}

std::set<std::string_view> find_numeric_labels(std::string_view text) {
  std::set<std::string_view> labels;
  TokenBatch batch;
  while (!text.empty()) {
    text = batch.scan(text);
    for (const ScannedToken& token : batch.tokens()) {
      if (token.form == TokenForm::Definition && lexical::matches<tokens::Number>(token.operand()))
        labels.insert(token.operand());
    }
    if (!batch.is_full()) text.remove_prefix(lexical::prefix<tokens::DirectiveRest>(text).size());
  }
  return labels;
}

}  // namespace asmkit::core0
