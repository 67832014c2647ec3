#pragma once

#include <set>
#include <string_view>
#include <type_traits>

#include "asm/core0/grammar.hpp"
#include "isa/core0/codec.hpp"

namespace asmkit::core0 {

/// The head of the token being scanned, which decides how its operands are read. Every visitor derives from
/// this.
struct LastHead {
  std::size_t head_size = 0;
  std::optional<std::uint8_t> opcode{};
};

template <typename Rule, typename... Rules>
concept OneOf = (std::is_same_v<Rule, Rules> || ...);

/// PEGTL's actions: what happens when a rule of the grammar matches.
template <typename Rule>
struct TellVisitor : tao::pegtl::nothing<Rule> {};

template <
    OneOf<grammar::Definition, grammar::NumberPush, grammar::Anonymous, grammar::Text, grammar::AddressWord,
          grammar::NumberWord, grammar::AddressPush, grammar::ExpressionPush, grammar::Named>
        Rule>
struct TellVisitor<Rule> {
  template <typename Input, typename Visitor>
  static void apply(const Input& input, Visitor& visitor) {
    visitor.saw(Rule{}, input.string_view());
  }
};

template <>
struct TellVisitor<grammar::Head> {
  template <typename Input>
  static void apply(const Input& input, LastHead& last) {
    last.head_size = input.size();
    last.opcode = find_opcode(input.string_view());
  }
};

template <>
struct TellVisitor<grammar::TakesList> {
  static bool apply0(const LastHead& last) { return !last.opcode; }
};

template <>
struct TellVisitor<grammar::TakesNumber> {
  static bool apply0(const LastHead& last) {
    return last.opcode && !is_address(opcodes[*last.opcode].operand);
  }
};

/// Shows `visitor` each token up to the next directive, and returns the text from there on.
template <typename Visitor>
std::string_view scan(std::string_view text, Visitor& visitor) {
  lexical::Input input = lexical::input_over(text);
  tao::pegtl::parse<grammar::Tokens, TellVisitor>(input, visitor);
  return {input.current(), input.size()};
}

/// Returns the text from the next directive on.
std::string_view skip_tokens(std::string_view text);

/// The labels that a file defines whose names could be read as numbers.
std::set<std::string_view> find_numeric_labels(std::string_view text);

}  // namespace asmkit::core0
