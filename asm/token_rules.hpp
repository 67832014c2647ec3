#pragma once

#include "base/lexical.hpp"

/// The rules for languages of blank-separated tokens with `%` directives and `{}` expressions.
namespace asmkit::tokens {

namespace peg = tao::pegtl;

/// A NUL has been reported before parsing starts; taking it for a blank avoids a second error.
struct Space : peg::sor<lexical::OneOf<peg::one<' ', '\n', '\t', '\0', '\v', '\f'>>,
                        peg::seq<peg::at<lexical::NotAscii>, lexical::WideBlank>> {};
struct Comment : peg::seq<peg::one<'#'>, lexical::RestOfLine> {};
struct Spacing : peg::star<peg::sor<Space, Comment>> {};

struct Control : peg::uint8::ranges<0x01, 0x08, 0x0E, 0x1F> {};
struct Printing : peg::ranges<'$', '\x7F', '!', '"'> {};
/// Its first test settles the matter for the blank that ends most words.
struct RareCharacter
    : peg::seq<peg::at<lexical::OneOf<peg::ranges<'\x80', '\xFF', '\x01', '\x08', '\x0E', '\x1F'>>>,
               peg::sor<lexical::WideCharacter, Control>> {};
struct WordCharacter : peg::sor<lexical::OneOf<Printing>, RareCharacter> {};
/// The parser spends most of its time here, so plain ASCII has a loop of its own.
struct Word : peg::plus<peg::sor<lexical::Run<Printing>, RareCharacter>> {};
struct WordEnd : peg::not_at<WordCharacter> {};

template <char Letter, typename Digit>
struct Prefixed : peg::seq<peg::one<'0'>, peg::istring<Letter>, peg::plus<Digit>> {};
struct Magnitude : peg::sor<Prefixed<'x', peg::xdigit>, Prefixed<'h', peg::xdigit>,
                            Prefixed<'b', peg::one<'0', '1'>>, peg::plus<peg::digit>> {};
struct Number : peg::seq<peg::opt<peg::one<'~'>>, peg::opt<peg::one<'+', '-'>>, Magnitude> {};
/// The manual's `h7FFFFFFF`, which a constant of the same name overrides.
struct ManualHex
    : peg::seq<peg::opt<peg::one<'~'>>, peg::one<'h', 'H'>, peg::plus<peg::ranges<'0', '9', 'A', 'F'>>> {};

// The "Loose" rules only find where a string or an expression in braces ends; it is checked later. One that
// is not closed runs to the end of the line. If the rule failed instead, a line of many `{` would take
// quadratic time.
struct Escape : peg::seq<peg::one<'\\'>, peg::not_one<'\n'>> {};
struct LooseString
    : peg::seq<peg::one<'"'>, peg::star<peg::sor<Escape, peg::not_one<'"', '\n'>>>, peg::opt<peg::one<'"'>>> {
};
struct OneCharacter
    : peg::seq<peg::one<'\''>,
               peg::sor<peg::seq<Escape, peg::rep_max<8, peg::xdigit>>, peg::utf8::not_one<'\n'>>,
               peg::one<'\''>> {};
struct LooseBraces : peg::seq<peg::one<'{'>,
                              peg::star<peg::sor<lexical::Run<peg::not_one<'}', '\n', '#', '"', '\''>>,
                                                 OneCharacter, LooseString, peg::one<'\''>>>,
                              peg::opt<peg::one<'}'>>> {};

/// An expression, or any word: a label's name may hold any character.
struct Operand : peg::sor<peg::seq<LooseBraces, peg::star<WordCharacter>>, Word> {};
struct ItemStart : peg::sor<peg::seq<peg::opt<peg::one<'$'>>, LooseBraces>, OneCharacter, LooseString> {};
struct ListItem : peg::seq<peg::opt<ItemStart>, peg::star<peg::not_at<peg::one<','>>, WordCharacter>> {};
struct OperandList : peg::list<ListItem, peg::one<','>> {};

/// An expression or a built name. The name may be a macro's, with its arguments.
struct Braced
    : peg::seq<LooseBraces, peg::sor<peg::seq<peg::one<':'>, OperandList>, peg::star<WordCharacter>>> {};

struct DirectiveName : peg::seq<peg::one<'%'>, peg::star<peg::identifier_other>> {};
struct DirectiveRest : peg::star<peg::sor<lexical::Run<peg::not_one<'\n', '#', '"', '\''>>, OneCharacter,
                                          LooseString, peg::one<'\''>>> {};
struct LastBackslash : peg::seq<peg::one<'\\'>, lexical::Blanks, peg::eof> {};
/// Of a `DirectiveRest`: all that stands before the backslash that continues it.
struct BeforeContinuation
    : peg::star<peg::not_at<LastBackslash>, peg::sor<OneCharacter, LooseString, peg::any>> {};

}  // namespace asmkit::tokens
