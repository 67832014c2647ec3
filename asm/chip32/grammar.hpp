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
struct Comment : peg::seq<peg::two<'/'>, lexical::RestOfLine> {};
struct Between
    : peg::star<peg::sor<lexical::OneOf<peg::one<' ', '\t', '\n', ';'>>, Comment, lexical::Blank>> {};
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
struct PlainStatements : peg::seq<Between, peg::star<PlainStatement, Between>> {};
struct Name : peg::seq<peg::at<lexical::OneOf<peg::identifier_first>>, Run<lexical::AsciiInName>> {};
struct Assigns : peg::seq<Spaces, peg::one<'='>, peg::not_at<peg::one<'='>>, Spaces> {};
/// First statements by which a Chip32 source is recognised. No other target has them.
struct Opening : peg::seq<Between, peg::sor<TAO_PEGTL_STRING("architecture "), TAO_PEGTL_STRING("include \""),
                                            TAO_PEGTL_STRING("output \""),
                                            peg::seq<TAO_PEGTL_STRING("constant "), Name, Assigns>>> {};
struct JoinedStrings : peg::list<lexical::String, peg::seq<Spaces, peg::one<'~'>, Spaces>> {};

/// `text` begins with a quote. One that begins nothing is a character like any other.
[[gnu::noinline]] inline std::size_t quoted_length(std::string_view text) {
  return std::max<std::size_t>(lexical::prefix<Quoted>(text).size(), 1);
}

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
        at += quoted_length(text.substr(at)) - 1;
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

/// Up to the next comma outside quotes and parentheses. It counts those too.
struct ListItem {
  using rule_t = ListItem;
  using subs_t = peg::empty_list;

  static bool match(lexical::Input& input) {
    using Plain = OctetSet<peg::not_one<',', '(', ')', '"', '\''>>;
    const char* at = input.current();
    const char* const end = input.end();
    for (std::ptrdiff_t depth = 0; (at = Plain::skip(at, end)) != end && (*at != ',' || depth != 0);) {
      const bool is_quote = *at == '"' || *at == '\'';
      depth += (*at == '(' ? 1 : 0) - (*at == ')' ? 1 : 0);
      at += is_quote ? quoted_length({at, static_cast<std::size_t>(end - at)}) : 1;
    }
    input.bump(static_cast<std::size_t>(at - input.current()));
    return true;
  }
};
struct List : peg::list<ListItem, peg::one<','>> {};

struct Register
    : peg::seq<peg::one<'r'>, peg::sor<peg::seq<peg::one<'1'>, peg::range<'0', '5'>>, peg::digit>> {};

struct Padding : peg::star<lexical::OneOf<peg::one<' ', '\t', '\r', '\n'>>> {};
template <typename... Rules>
struct WholeItem : peg::seq<Padding, Rules..., Padding, peg::sor<peg::eof, peg::at<peg::one<','>>>> {};
struct RegisterItem : WholeItem<Register> {};
struct PointerItem : WholeItem<peg::one<'('>, Register, peg::one<')'>> {};
struct OperandList : peg::list<peg::sor<RegisterItem, PointerItem, ListItem>, peg::one<','>> {};
struct BeforeOperands : peg::seq<peg::not_at<Assigns>, peg::one<' '>> {};

struct HexPrefix : peg::sor<peg::string<'0', 'x'>, peg::one<'$'>> {};
struct BinaryPrefix : peg::sor<peg::string<'0', 'b'>, peg::one<'%'>> {};
struct Hex : peg::seq<HexPrefix, peg::plus<peg::xdigit>> {};
struct Binary : peg::seq<BinaryPrefix, peg::plus<peg::one<'0', '1'>>> {};
struct Decimal : peg::plus<peg::digit> {};
struct Octal : peg::seq<peg::string<'0', 'o'>, peg::plus<peg::range<'0', '7'>>> {};
struct Number : peg::sor<Hex, Binary, Octal, Decimal> {};
struct Anonymous : peg::sor<peg::rep_min_max<1, 2, peg::one<'+'>>, peg::rep_min_max<1, 2, peg::one<'-'>>> {};

struct WidthPrefix : peg::one<'<', '>', '^', '?', ':'> {};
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
