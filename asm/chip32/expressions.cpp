#include "asm/chip32/expressions.hpp"

#include <array>

#include "asm/chip32/grammar.hpp"
#include "base/text.hpp"

namespace asmkit::chip32 {
namespace {

/// Unlike in C, bitwise operators bind tighter than comparisons, `a && b` is `a ? b : 0`, and `a || b` is
/// `a ? 1 : b`.
constexpr auto bass_operators = std::to_array<OperatorStack::Operator>({
    {"*", Op::Multiply, 11},
    {"/", Op::Divide, 11},
    {"%", Op::Remainder, 11},
    {"+", Op::Add, 10},
    {"-", Op::Subtract, 10},
    {"<<", Op::ShiftLeft, 9},
    {">>", Op::ShiftRight, 9},
    {"&", Op::And, 8},
    {"^", Op::Xor, 7},
    {"|", Op::Or, 6},
    {"<", Op::Less, 5},
    {"<=", Op::LessEqual, 5},
    {">", Op::Greater, 5},
    {">=", Op::GreaterEqual, 5},
    {"==", Op::Equal, 4},
    {"!=", Op::NotEqual, 4},
    {"&&", Op::Choose, 3, 0},
    {"||", Op::Choose, 2},
});

std::optional<std::uint64_t> parse_number(std::string_view text) {
  if (text[0] == '$' || text[0] == '%') return parse_digits(text.substr(1), text[0] == '$' ? 16 : 2);
  return text.starts_with("0o") ? parse_digits(text.substr(2), 8) : parse_unsigned(text);
}

std::int64_t number_value(std::string_view text, const Locate& locate) {
  const auto value = parse_number(text);
  if (!value)
    throw Failure(ErrorCode::OutOfRange, locate(text), quote(text) + " is not a number of at most 64 bits");
  return static_cast<std::int64_t>(*value);
}

struct ExpressionReader {
  const Locate& locate;
  std::vector<Term> terms{};
  std::vector<std::string_view> names{};
  OperatorStack operators{terms, locate};
  /// Other than of pc(), which does no harm where it is not needed.
  bool has_calls = false;

  void take(grammar::Open /*rule*/, std::string_view text) { operators.open(text); }
  void take(grammar::Close /*rule*/, std::string_view text) { operators.close(text); }
  void take(grammar::Prefix /*rule*/, std::string_view text) { operators.prefix(text); }
  void take(grammar::Number /*rule*/, std::string_view text) {
    terms.push_back({Op::Number, 0, number_value(text, locate)});
  }

  void take(grammar::Infix /*rule*/, std::string_view text) {
    operators.binary(text, bass_operators);
    if (text == "||") terms.push_back({Op::Number, 0, 1});  // a || b is a ? 1 : b
  }

  void take(grammar::Character /*rule*/, std::string_view text) {
    const std::string character = literal_text(text, locate);
    if (character.size() != 1)
      throw Failure(ErrorCode::Syntax, locate(text), "a character literal holds exactly one character");
    terms.push_back({Op::Number, 0, character[0]});
  }

  void take(grammar::Reference /*rule*/, std::string_view text) {
    terms.push_back({Op::Symbol, 0, std::ssize(names)});
    names.push_back(text);
  }

  void take(grammar::Call /*rule*/, std::string_view text) {
    has_calls = has_calls || text != "pc()";
    take(grammar::Reference{}, text);
  }

  void take(grammar::Doubled /*rule*/, std::string_view text) const {
    throw Failure(ErrorCode::Syntax, locate(text), quote(text) + " cannot stand inside an expression",
                  "put a space between two signs");
  }
  void take(grammar::TouchingPercent /*rule*/, std::string_view text) const {
    throw Failure(ErrorCode::Ambiguous, locate(text),
                  "bass misreads a '%' that touches a closing parenthesis", "put a space before it");
  }
  void take(grammar::Missing /*rule*/, std::string_view text) const {
    throw Failure(ErrorCode::Syntax, locate(text), "expected a number, a name or '('");
  }
};

/// The second or third operand of an `Op::Choose`.
struct Branch {
  /// The position after its last term; 0 where there is no branch.
  std::size_t end = 0;
  bool if_true = false;
};

/// For each term, the branch that begins with it.
std::vector<Branch> find_branches(Expression terms) {
  std::vector<Branch> branches(terms.size());
  std::vector<std::size_t> operand_starts;
  for (std::size_t at = 0; at < terms.size(); ++at) {
    const std::size_t count = operand_count(terms[at].op);
    if (terms[at].op == Op::Choose) {
      const auto starts = std::span(operand_starts).last(2);
      branches[starts[0]] = {starts[1], true};
      branches[starts[1]] = {at, false};
    }
    if (count == 0) operand_starts.push_back(at);
    if (count > 1) operand_starts.resize(operand_starts.size() - count + 1);
  }
  return branches;
}

/// Like `evaluate`, but it skips each branch that is not taken, so that a function can call itself.
Evaluated evaluate_lazily(Expression terms, const std::function<Evaluated(const Term&)>& symbol_value) {
  const std::vector<Branch> branches = find_branches(terms);
  std::vector<Evaluated> stack;
  for (std::size_t at = 0; at < terms.size(); ++at) {
    if (const Branch& branch = branches[at]; branch.end != 0) {
      const Evaluated condition = stack[stack.size() - (branch.if_true ? 1 : 2)];
      if (!condition.ok() || (condition.value != 0) != branch.if_true) {
        stack.emplace_back();
        at = branch.end - 1;
        continue;
      }
    }
    const std::size_t count = operand_count(terms[at].op);
    if (count == 0) {
      stack.push_back(evaluate(terms.subspan(at, 1), symbol_value));
      continue;
    }
    const std::array step = {Term{Op::Symbol, 0, 3}, Term{Op::Symbol, 0, 2}, Term{Op::Symbol, 0, 1},
                             terms[at]};
    const Evaluated result = evaluate(std::span(step).last(count + 1), [&stack](const Term& from_top) {
      return stack[stack.size() - static_cast<std::size_t>(from_top.value)];
    });
    stack.resize(stack.size() - count + 1);
    stack.back() = result;
  }
  return stack.back();
}

}  // namespace

std::optional<std::int64_t> short_number(std::string_view text) {
  if (const std::optional<std::int64_t> decimal = parse_short_decimal(text)) return decimal;
  if (text.size() > 16 || !lexical::matches<grammar::Number>(text)) return std::nullopt;
  return static_cast<std::int64_t>(*parse_number(text));
}

Evaluated evaluate_text(std::string_view text, const Locate& locate,
                        const std::function<Evaluated(std::string_view term)>& value_of) {
  if (!lexical::prefix<grammar::WidthPrefix>(text).empty())
    throw Failure(ErrorCode::Unsupported, locate(text.substr(0, 1)),
                  "width prefixes such as " + quote(text.substr(0, 1)) + " are not supported");
  if (const std::size_t open = text.find('{'); open != std::string_view::npos &&
                                               text.find('}', open + 2) != std::string_view::npos &&
                                               text.find('\'') == std::string_view::npos) {
    const std::string_view braced = text.substr(open, text.find('}', open) - open + 1);
    throw Failure(ErrorCode::Undefined, locate(braced), quote(braced) + " names no text",
                  "braces are for 'define' and plain parameters; a variable or constant goes without");
  }
  ExpressionReader reader{locate};
  const std::string_view rest = lexical::parse<grammar::Expression>(text, reader).value_or(text);
  reader.operators.finish(rest);
  if (!rest.empty()) {
    throw Failure(ErrorCode::Syntax, locate(rest), "unexpected " + quote(rest) + " in an expression",
                  std::string_view(".'=").find(rest[0]) == std::string_view::npos
                      ? ""
                      : "fractions, digit separators and assignment are not supported");
  }
  const auto symbol_value = [&](const Term& term) {
    return value_of(reader.names[static_cast<std::size_t>(term.value)]);
  };
  return reader.has_calls ? evaluate_lazily(reader.terms, symbol_value)
                          : evaluate(reader.terms, symbol_value);
}

std::vector<std::string_view> string_parts(std::string_view text, const Locate& locate) {
  struct {
    std::vector<std::string_view> parts;
    void take(lexical::String /*rule*/, std::string_view part) { parts.push_back(part); }
  } reader;
  const auto rest = lexical::parse<grammar::JoinedStrings>(text, reader);
  if (!rest || !rest->empty())
    throw Failure(ErrorCode::Syntax, locate(text), quote(text) + " is not one whole string");
  return std::move(reader.parts);
}

std::string unquoted(std::string_view text, const Locate& locate) {
  return joined(string_parts(text, locate), "", inside);
}

std::string literal_text(std::string_view quoted, const Locate& locate) {
  if (!is_ascii(quoted)) throw Failure(ErrorCode::Unsupported, locate(quoted), "text must be ASCII");
  return unescaped(quoted, locate);
}

std::string unescaped(std::string_view quoted, const Locate& locate) {
  std::string text;
  for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
    const bool escaped = quoted[i] == '\\';
    if (escaped && quoted[++i] != 'n' && quoted[i] != 't')
      throw Failure(ErrorCode::Syntax, locate(quoted.substr(i - 1, 2)), "the only escapes are \\n and \\t");
    text += escaped ? (quoted[i] == 'n' ? '\n' : '\t') : quoted[i];
  }
  return text;
}

}  // namespace asmkit::chip32
