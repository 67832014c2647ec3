#include "base/expression_parser.hpp"

#include <algorithm>
#include <array>

#include "base/built_name.hpp"
#include "base/operator_stack.hpp"
#include "base/text.hpp"

// The grammar only splits an expression into operands and operators. OperatorStack applies the precedence and
// matches the brackets, and the caller's ExpressionNames says what the names mean.

namespace asmkit {
namespace {

namespace infix {

using lexical::Blanks;
namespace peg = tao::pegtl;

struct Open : peg::one<'(', '{'> {};
struct Subscript : peg::seq<peg::identifier, peg::one<'['>> {};
struct Close : peg::one<')', '}', ']'> {};
struct Prefix : peg::one<'-', '+', '~', '!'> {};
struct Number : peg::seq<peg::digit, peg::star<lexical::NameCharacter>> {};
struct Character : lexical::Character {};
struct Text : lexical::String {};
struct Call : peg::seq<peg::sor<TAO_PEGTL_STRING("strlen"), TAO_PEGTL_STRING("count")>, Blanks, peg::one<'('>,
                       Blanks, peg::sor<lexical::String, lexical::Name>, Blanks, peg::one<')'>> {};
struct Name : peg::sor<lexical::BuiltName, peg::seq<peg::one<'@'>, lexical::Name>> {};
struct LabelName : peg::sor<lexical::String, peg::plus<peg::one<'+'>>, peg::plus<peg::one<'-'>>,
                            peg::seq<peg::one<'@'>, peg::star<lexical::NameCharacter>>, lexical::NameParts> {
};
struct LabelAddress : peg::seq<peg::one<'.', '$'>, LabelName> {};
struct OwnOperand : peg::success {
  template <peg::apply_mode, peg::rewind_mode, template <typename...> class, template <typename...> class,
            typename Input, typename Builder>
  static bool match(Input& input, Builder& builder) {
    const std::size_t length = builder.take_own_operand({input.current(), input.size()});
    input.bump(length);
    return length > 0;
  }
};
struct Missing : peg::success {};
struct Binary : peg::sor<peg::two<'<'>, peg::two<'>'>, peg::two<'&'>, peg::two<'|'>,
                         peg::seq<peg::one<'<', '>', '=', '!'>, peg::one<'='>>,
                         peg::one<'*', '/', '%', '+', '-', '<', '>', '&', '^', '|', '?', ':'>> {};
struct Operand : peg::seq<Blanks, peg::star<peg::sor<Open, Subscript, Prefix>, Blanks>,
                          peg::sor<OwnOperand, Number, Character, LabelAddress, Call, Name, Text, Missing>,
                          Blanks, peg::star<Close, Blanks>> {};
struct Grammar : peg::list<Operand, Binary> {};

}  // namespace infix

constexpr auto binary_operators = std::to_array<OperatorStack::Operator>({
    {"*", Op::Multiply, 11},
    {"/", Op::Divide, 11},
    {"%", Op::Remainder, 11},
    {"+", Op::Add, 10},
    {"-", Op::Subtract, 10},
    {"<<", Op::ShiftLeft, 9},
    {">>", Op::ShiftRight, 9},
    {"<", Op::Less, 8},
    {"<=", Op::LessEqual, 8},
    {">", Op::Greater, 8},
    {">=", Op::GreaterEqual, 8},
    {"==", Op::Equal, 7},
    {"!=", Op::NotEqual, 7},
    {"&", Op::And, 6},
    {"^", Op::Xor, 5},
    {"|", Op::Or, 4},
    {"&&", Op::LogicalAnd, 3},
    {"||", Op::LogicalOr, 2},
});

class PostfixBuilder {
 public:
  PostfixBuilder(ExpressionNames& names, std::vector<Term>& terms)
      : operators(terms,
                  [&names](std::string_view part) { return SourceRange(names.locate(part), part.size()); }),
        names_(names),
        terms_(terms) {}

  void take(infix::Open /*rule*/, std::string_view text) { operators.open(text); }
  void take(infix::Prefix /*rule*/, std::string_view text) { operators.prefix(text); }
  void take(infix::Binary /*rule*/, std::string_view text) { operators.binary(text, binary_operators); }

  void take(infix::Subscript /*rule*/, std::string_view text) {
    subscripts_.emplace_back(text.substr(0, text.size() - 1), terms_.size());
    operators.open(text.substr(text.size() - 1));
  }

  void take(infix::Close /*rule*/, std::string_view text) {
    operators.close(text);
    if (text != "]") return;
    names_.append_subscript(subscripts_.back().first, terms_, subscripts_.back().second);
    subscripts_.pop_back();
  }

  void take(infix::Number /*rule*/, std::string_view text) {
    const auto value = parse_unsigned(text);
    if (!value) operators.fail(text, quote(text) + " is not a number of at most 64 bits");
    terms_.push_back({Op::Number, 0, static_cast<std::int64_t>(*value)});
  }

  void take(infix::Character /*rule*/, std::string_view text) {
    const auto units = unescape(text, names_.locate(text));
    if (units.size() != 1) operators.fail(text, "a character literal holds exactly one character");
    terms_.push_back({Op::Number, 0, units[0].value});
  }

  std::size_t take_own_operand(std::string_view rest) { return names_.append_own_operand(rest, terms_); }

  void take(infix::Name /*rule*/, std::string_view text) { names_.append_name(text, terms_); }

  void take(infix::Text /*rule*/, std::string_view text) { names_.append_text(text, terms_); }

  void take(infix::Call /*rule*/, std::string_view text) {
    std::string_view argument = text.substr(text.find('(') + 1);
    argument.remove_prefix(lexical::prefix<lexical::Blanks>(argument).size());
    names_.append_call(lexical::prefix<lexical::Name>(text),
                       lexical::prefix<tao::pegtl::sor<lexical::String, lexical::Name>>(argument), terms_);
  }

  void take(infix::LabelAddress /*rule*/, std::string_view text) {
    const std::string_view name = text.substr(1);
    names_.append_address(text.substr(0, 1), name.starts_with('"') ? name.substr(1, name.size() - 2) : name,
                          terms_);
  }

  void take(infix::Missing /*rule*/, std::string_view text) {
    operators.fail(text, "expected a number, a name or '('");
  }

  OperatorStack operators;

 private:
  ExpressionNames& names_;
  std::vector<Term>& terms_;
  /// For each open `name[`: the name, and the first term of its index.
  std::vector<std::pair<std::string_view, std::size_t>> subscripts_;
};

std::size_t hex_digits_after(char escape) {
  switch (escape) {
    case 'x': return 2;
    case 'u': return 4;
    case 'U': return 8;
    default: return 0;
  }
}

/// Takes one escape off the front of `rest`, which begins just after the backslash at `at`.
StringUnit take_escape(std::string_view& rest, Location at) {
  constexpr std::string_view letters = "0abefnrtv\\'\"";
  constexpr std::string_view meanings{"\0\a\b\x1b\f\n\r\t\v\\'\"", letters.size()};
  const char letter = rest[0];
  const std::string spelled =
      "\\" + std::string(rest.substr(0, first_code_point(rest).value_or(CodePoint{0, 1}).octets));
  rest.remove_prefix(1);
  if (letter == '0' && !rest.empty() && digit_value(rest[0]) < 8) {
    throw Failure(ErrorCode::Syntax, SourceRange(at, spelled.size() + 1), "there are no octal escapes",
                  "write \\xHH");
  }
  if (const std::size_t found = letters.find(letter); found != std::string_view::npos) {
    return {static_cast<char32_t>(meanings[found]), false};
  }
  const std::size_t digits = hex_digits_after(letter);
  if (digits == 0)
    throw Failure(ErrorCode::Syntax, SourceRange(at, spelled.size()), "unknown escape " + quote(spelled),
                  "write \\\\ for a backslash");
  const auto value = rest.size() >= digits ? parse_digits(rest.substr(0, digits), 16) : std::nullopt;
  if (!value || *value > 0x10FFFF) {
    throw Failure(ErrorCode::Syntax, SourceRange(at, spelled.size()),
                  quote(spelled) + " needs " + std::to_string(digits) + " hex digits that name a character");
  }
  rest.remove_prefix(digits);
  return {static_cast<char32_t>(*value), letter == 'x'};
}

}  // namespace

void ExpressionNames::append_subscript(std::string_view name, std::vector<Term>& /*terms*/,
                                       std::size_t /*first*/) {
  throw Failure(ErrorCode::Syntax, SourceRange(locate(name), name.size()),
                quote(name) + " cannot take an index");
}

void ExpressionNames::append_text(std::string_view literal, std::vector<Term>& /*terms*/) {
  throw Failure(ErrorCode::Syntax, locate(literal), "expected a number, a name or '('");
}

void ExpressionNames::append_call(std::string_view function, std::string_view /*argument*/,
                                  std::vector<Term>& /*terms*/) {
  throw Failure(ErrorCode::Syntax, SourceRange(locate(function), function.size()),
                "there is no function " + quote(function) + " here");
}

std::string_view parse_expression(std::string_view text, ExpressionNames& names, std::vector<Term>& terms) {
  PostfixBuilder builder(names, terms);
  const std::string_view rest = lexical::parse<infix::Grammar>(text, builder).value_or(text);
  builder.operators.finish(rest);
  return rest;
}

std::vector<StringUnit> unescape(std::string_view literal, Location at) {
  std::vector<StringUnit> units;
  std::string_view rest = literal.substr(1, literal.size() - 2);
  while (!rest.empty()) {
    Location here = at;
    here.offset += static_cast<std::uint32_t>(rest.data() - literal.data());
    const auto point = first_code_point(rest);
    if (!point) throw Failure(ErrorCode::Encoding, SourceRange(here, 1), "this text is not UTF-8");
    rest.remove_prefix(point->octets);
    units.push_back(point->value == '\\' ? take_escape(rest, here) : StringUnit{point->value, false});
  }
  return units;
}

std::string to_octets(const std::vector<StringUnit>& units) {
  std::string octets;
  for (const StringUnit& unit : units) {
    if (unit.raw) {
      octets += static_cast<char>(unit.value);
    } else {
      append_utf8(octets, unit.value);
    }
  }
  return octets;
}

}  // namespace asmkit
