#pragma once

#include "asm/token_rules.hpp"

/// The tokens of core0 source. Order matters in `Token`: a label may have any name, so the narrower forms
/// come first, and `Named` takes whatever is left.
namespace asmkit::core0::grammar {

using tokens::Operand;
using tokens::WordEnd;
namespace peg = tao::pegtl;

struct Text : peg::seq<peg::string<'$', '"'>, peg::star<tokens::WordCharacter>> {};
struct AddressWord : peg::seq<peg::one<'$'>, peg::one<'.', '$'>, Operand> {};
struct WordConstant : peg::sor<TAO_PEGTL_STRING("WORD_BITS"), TAO_PEGTL_STRING("WORD_BYTES")> {};
struct NumberWord
    : peg::seq<peg::one<'$'>, peg::sor<peg::seq<peg::sor<tokens::Number, WordConstant>, WordEnd>,
                                       peg::seq<peg::at<peg::one<'{'>>, Operand>>> {};
struct AddressPush : peg::seq<peg::one<'.', '$'>, Operand> {};

struct Definition : peg::seq<peg::one<':'>, Operand> {};
struct Anonymous : peg::seq<peg::sor<peg::plus<peg::one<'+'>>, peg::plus<peg::one<'-'>>>, WordEnd> {};

struct NumberPush : peg::seq<tokens::Number, WordEnd> {};
struct ExpressionPush : peg::sor<tokens::Braced, peg::seq<tokens::OneCharacter, WordEnd>> {};

/// The head of a token is the part before its first colon: a mnemonic, macro, constant or unknown word.
struct HeadPart
    : peg::sor<lexical::Run<peg::ranges<';', '\x7F', '$', '9', '!', '"'>>, tokens::RareCharacter> {};
struct Head : peg::sor<peg::plus<HeadPart>, peg::one<':'>> {};
/// These two match no text: the scanner makes them pass or fail according to the head. That is needed because
/// commas and quotes are special only where no label can stand: `callri:,"` calls the label `,"`.
struct TakesList : peg::success {};
struct TakesNumber : peg::success {};
struct Operands : peg::sor<peg::seq<TakesList, tokens::OperandList>,
                           peg::seq<tokens::OneCharacter, TakesNumber, WordEnd>, peg::opt<Operand>> {};
struct Named : peg::seq<Head, peg::opt<peg::one<':'>, Operands>> {};

struct Punctuated : peg::sor<Definition, NumberPush, Anonymous, Text, AddressWord, NumberWord, AddressPush,
                             ExpressionPush> {};
struct Token : peg::sor<peg::seq<peg::not_at<lexical::OneOf<peg::alpha>>, Punctuated>,
                        peg::seq<peg::not_at<peg::one<'%'>>, Named>> {};
/// Stops at a directive.
template <unsigned Most>
struct Tokens : peg::seq<tokens::Spacing, peg::rep_opt<Most, Token, tokens::Spacing>> {};

}  // namespace asmkit::core0::grammar
