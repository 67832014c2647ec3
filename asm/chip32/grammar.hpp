#pragma once

#include <algorithm>

#include "asm/token_rules.hpp"

/// The language of the assembler bass.
namespace asmkit::chip32::grammar {

namespace peg = tao::pegtl;
using lexical::Run;
using tokens::LooseString;
using tokens::OneCharacter;

// A file is cut into statements first, as `{name}` is replaced in each before it is parsed.
struct Comment : peg::seq<peg::two<'/'>, peg::star<peg::not_one<'\n'>>> {};
struct Between : peg::star<peg::sor<peg::one<' ', '\n', ';'>, Comment, lexical::Blank>> {};
struct RawStatement
    : peg::plus<peg::sor<Run<peg::not_one<'\n', ';', '/', '"', '\''>>, LooseString, OneCharacter,
                         peg::one<'\''>, peg::seq<peg::not_at<Comment>, peg::one<'/'>>>> {};
struct Quoted : peg::sor<LooseString, OneCharacter> {};
struct Architecture : peg::seq<peg::sor<TAO_PEGTL_STRING("architecture"), TAO_PEGTL_STRING("arch")>,
                               peg::plus<lexical::Blank>, TAO_PEGTL_STRING("chip32.vm")> {};

struct Spaces : peg::star<peg::one<' '>> {};
/// Printing characters, other than `"`, `'`, `/`, `;`, `{` and `}`.
struct PlainWord : Run<peg::ranges<'<', 'z', '0', ':', '(', '.', '#', '&', '!', '!', '|', '|', '~'>> {};
/// Most statements are so: they need no tidying, and open no block.
struct PlainStatement : peg::seq<peg::list<PlainWord, peg::one<' '>>,
                                 peg::at<Spaces, peg::sor<peg::one<'\n', ';'>, peg::two<'/'>>>> {};
struct Name : peg::seq<peg::at<peg::identifier_first>,
                       Run<peg::ranges<'a', 'z', 'A', 'Z', '0', '9', '_', '_', '.'>>> {};
struct Assigns : peg::seq<Spaces, peg::one<'='>, peg::not_at<peg::one<'='>>, Spaces> {};
/// First statements by which a Chip32 source is recognised. No other target has them.
struct Opening : peg::seq<Between, peg::sor<TAO_PEGTL_STRING("architecture "), TAO_PEGTL_STRING("include \""),
                                            TAO_PEGTL_STRING("output \""),
                                            peg::seq<TAO_PEGTL_STRING("constant "), Name, Assigns>>> {};
/// What lies between the commas and parentheses of a list.
struct ListText : peg::star<peg::sor<Run<peg::not_one<',', '(', ')', '"', '\''>>, Quoted, peg::one<'\''>>> {};
struct JoinedStrings : peg::list<lexical::String, peg::seq<Spaces, peg::one<'~'>, Spaces>> {};

/// From an opening bracket to the one that closes it. It counts them, as a rule that named itself could
/// overflow the stack.
template <char Opener, char Closer>
struct Bracketed {
  using rule_t = Bracketed;
  using subs_t = peg::empty_list;

  template <typename Input>
  static bool match(Input& input) {
    const std::string_view text(input.current(), input.size());
    if (!text.starts_with(Opener)) return false;
    std::size_t depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text[at] == '"' || text[at] == '\'') {
        at += std::max<std::size_t>(lexical::prefix<Quoted>(text.substr(at)).size(), 1) - 1;
      } else if (text[at] == Opener) {
        ++depth;
      } else if (text[at] == Closer && --depth == 0) {
        input.bump_in_this_line(at + 1);
        return true;
      }
    }
    return false;
  }
};
struct Arguments : Bracketed<'(', ')'> {};
struct Index : Bracketed<'[', ']'> {};

struct Register
    : peg::seq<peg::one<'r'>, peg::sor<peg::seq<peg::one<'1'>, peg::range<'0', '5'>>, peg::digit>> {};

struct HexPrefix : peg::sor<peg::string<'0', 'x'>, peg::one<'$'>> {};
struct BinaryPrefix : peg::sor<peg::string<'0', 'b'>, peg::one<'%'>> {};
struct Hex : peg::seq<HexPrefix, peg::plus<peg::xdigit>> {};
struct Binary : peg::seq<BinaryPrefix, peg::plus<peg::one<'0', '1'>>> {};
struct Decimal : peg::plus<peg::digit> {};
struct Octal : peg::seq<peg::string<'0', 'o'>, peg::plus<peg::range<'0', '7'>>> {};
struct Number : peg::sor<Hex, Binary, Octal, Decimal> {};
struct Anonymous : peg::sor<peg::rep_min_max<1, 2, peg::one<'+'>>, peg::rep_min_max<1, 2, peg::one<'-'>>> {};

struct Open : peg::one<'('> {};
struct Close : peg::one<')'> {};
struct Prefix : peg::one<'-', '+', '~', '!'> {};
struct Doubled : peg::sor<peg::two<'+'>, peg::two<'-'>> {};
struct TouchingPercent : peg::one<'%'> {};
struct Character : OneCharacter {};
/// A call of a function, or an element of an array. What is in the brackets is parsed when it is needed.
struct Call : peg::seq<Name, Spaces, peg::sor<Arguments, Index>> {};
struct Reference : Name {};
struct Missing : peg::success {};
struct Infix : peg::sor<peg::two<'<'>, peg::two<'>'>, peg::two<'&'>, peg::two<'|'>,
                        peg::seq<peg::one<'<', '>', '=', '!'>, peg::one<'='>>,
                        peg::one<'*', '/', '%', '+', '-', '<', '>', '&', '^', '|', '?', ':'>> {};
struct Operand : peg::seq<Spaces, peg::star<peg::sor<Open, Doubled, Prefix>, Spaces>,
                          peg::sor<Number, Character, Call, Reference, Missing>, Spaces,
                          peg::star<Close, peg::opt<TouchingPercent>, Spaces>> {};
struct Expression : peg::list<Operand, peg::sor<Doubled, Infix>> {};

}  // namespace asmkit::chip32::grammar
