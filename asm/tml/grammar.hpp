#pragma once

#include "base/lexical.hpp"

/// The shapes of TML's statements. Which commands there are, and what they take, is left to the table.
namespace asmkit::tml::grammar {

namespace peg = tao::pegtl;
using lexical::Blanks;
using lexical::CSpacing;

template <char... Characters>
struct Mark : peg::seq<peg::string<Characters...>, CSpacing> {};
template <typename Rule>
struct Keyword : peg::seq<Rule, peg::not_at<peg::identifier_other>> {};
struct Word : peg::plus<peg::identifier_other> {};
/// Runs no action unless all of the rule matches.
template <typename Rule>
struct AllOrNothing : peg::seq<peg::at<Rule>, Rule> {};

struct Label : peg::seq<Word, Blanks, peg::one<':'>> {};

struct IncludeKeyword : peg::seq<peg::one<'#'>, Blanks, Keyword<TAO_PEGTL_ISTRING("include")>, Blanks> {};
/// A backslash parts folders, and escapes nothing.
struct FileName : peg::seq<peg::one<'"'>, peg::plus<peg::not_one<'"', '\n', '\0'>>, peg::one<'"'>> {};

struct Fraction : peg::seq<peg::star<peg::digit>, peg::one<'.'>, peg::star<peg::digit>> {};
struct Suffix : peg::sor<peg::istring<'u', 'l'>, peg::istring<'l', 'u'>, peg::one<'l', 'L', 'u', 'U'>> {};
struct Integer : peg::sor<peg::seq<peg::istring<'0', 'x'>, peg::plus<peg::xdigit>>, peg::plus<peg::digit>> {};
struct Digits : Keyword<peg::sor<Fraction, peg::seq<Integer, peg::opt<Suffix>>>> {};
struct Number : peg::seq<peg::opt<peg::one<'-', '+'>, Blanks>, Digits> {};

struct Bit : Digits {};
struct BitList : peg::seq<Mark<'('>, peg::list<peg::seq<Bit, CSpacing>, Mark<','>>, peg::one<')'>> {};
struct AxisName : Word {};
struct Axis : peg::seq<Mark<'['>, AxisName, CSpacing, Mark<']'>> {};
struct BlockStart : peg::seq<Axis, peg::one<'{'>> {};

struct Name : Word {};
struct Negated : peg::seq<peg::one<'-'>, Blanks, Name> {};
struct HalfName : peg::one<'l', 'L', 'h', 'H'> {};
struct Half : peg::seq<Mark<'('>, HalfName, CSpacing, peg::one<')'>> {};
struct Increment : peg::one<'+'> {};
struct PointerEnd : peg::one<')'> {};
struct Space : peg::identifier {};
struct Place : Digits {};
struct Variable : peg::seq<peg::opt<AllOrNothing<Axis>>, peg::sor<Negated, Name>, CSpacing,
                           peg::opt<peg::sor<AllOrNothing<Half>, AllOrNothing<BitList>>, CSpacing>> {};
struct Value : peg::sor<peg::seq<Number, CSpacing>, Variable> {};
struct Pointer : peg::seq<Mark<'('>, Variable, peg::opt<Increment, CSpacing>, PointerEnd, CSpacing, Mark<','>,
                          Space, CSpacing> {};

struct Extern : Keyword<TAO_PEGTL_ISTRING("extern")> {};
struct TypeName
    : Keyword<peg::sor<TAO_PEGTL_ISTRING("int"), TAO_PEGTL_ISTRING("long"), TAO_PEGTL_ISTRING("fixed")>> {};
struct Declaration
    : peg::seq<peg::opt<Extern, CSpacing>, TypeName, CSpacing,
               peg::list<peg::seq<Name, CSpacing, peg::opt<Mark<'@'>, Place, CSpacing>>, Mark<','>>> {};

struct ShiftMark : peg::sor<peg::two<'<'>, peg::two<'>'>> {};
struct Shift : ShiftMark {};
struct Operator : peg::sor<peg::seq<peg::opt<peg::sor<peg::one<'+', '-', '/'>, ShiftMark>>, peg::one<'='>>,
                           peg::one<'*'>> {};
struct Destination : peg::sor<Pointer, peg::seq<Variable, peg::opt<Mark<','>, Space, CSpacing>>> {};
struct Assignment : peg::seq<Destination, Operator, CSpacing,
                             peg::sor<Pointer, peg::seq<Value, peg::opt<Shift, CSpacing, Value>>>> {};

struct CommandName
    : peg::sor<peg::one<'@'>,
               peg::seq<peg::opt<peg::one<'.', '!'>>, peg::identifier, peg::opt<peg::one<'!'>>>> {};
struct OpensBits : peg::at<peg::one<'(', '#'>> {};
struct Bits : peg::seq<OpensBits, peg::sor<BitList, peg::seq<peg::one<'#'>, Blanks, Bit>>> {};
struct Command : peg::seq<CommandName, CSpacing, peg::opt<AllOrNothing<Bits>, CSpacing>,
                          peg::opt<peg::list<Value, Mark<','>>>> {};

/// The kind of statement is chosen by looking ahead, which runs no actions. Simply trying each kind would
/// leave the operands of a failed try in the statement.
struct Whole : peg::sor<peg::seq<peg::at<peg::opt<Extern, CSpacing>, TypeName>, Declaration>,
                        peg::seq<peg::at<Destination, Operator>, Assignment>, Command> {};
struct RestOfStatement : peg::seq<peg::any, peg::until<peg::sor<peg::one<';', '\n'>, peg::eof>>> {};

}  // namespace asmkit::tml::grammar
