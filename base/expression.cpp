#include "base/expression.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace asmkit {
namespace {

Evaluated wrapped(std::uint64_t value) { return {static_cast<std::int64_t>(value), {}}; }
Evaluated truth(bool value) { return {value ? 1 : 0, {}}; }

Evaluated apply_unary(Op op, Evaluated operand) {
  if (!operand.ok()) return operand;
  const auto bits = static_cast<std::uint64_t>(operand.value);
  if (op == Op::Not) return truth(bits == 0);
  return wrapped(op == Op::Negate ? 0 - bits : ~bits);
}

Evaluated apply_binary(Op op, Evaluated left, Evaluated right) {
  if (!left.ok()) return left;
  if (op == Op::LogicalAnd && left.value == 0) return truth(false);
  if (op == Op::LogicalOr && left.value != 0) return truth(true);
  if (!right.ok()) return right;
  const std::int64_t a = left.value;
  const std::int64_t b = right.value;
  const auto x = static_cast<std::uint64_t>(a);
  const auto y = static_cast<std::uint64_t>(b);
  if ((op == Op::Divide || op == Op::Remainder) && b == 0) return {0, "division by zero"};
  if ((op == Op::ShiftLeft || op == Op::ShiftRight) && b < 0) return {0, "shift by a negative count"};
  switch (op) {
    case Op::Add: return wrapped(x + y);
    case Op::Subtract: return wrapped(x - y);
    case Op::Multiply: return wrapped(x * y);
    case Op::Divide: return b == -1 ? wrapped(0 - x) : Evaluated{a / b, {}};
    case Op::Remainder: return {b == -1 ? 0 : a % b, {}};
    case Op::ShiftLeft: return wrapped(y < 64 ? x << y : 0);
    case Op::ShiftRight: return {a >> std::min<std::int64_t>(b, 63), {}};
    case Op::And: return wrapped(x & y);
    case Op::Or: return wrapped(x | y);
    case Op::Xor: return wrapped(x ^ y);
    case Op::Less: return truth(a < b);
    case Op::LessEqual: return truth(a <= b);
    case Op::Greater: return truth(a > b);
    case Op::GreaterEqual: return truth(a >= b);
    case Op::Equal: return truth(a == b);
    case Op::NotEqual: return truth(a != b);
    default: return truth(b != 0);  // && and ||, which the left side did not settle
  }
}

}  // namespace

bool is_well_formed(Expression expression) {
  std::size_t depth = 0;
  for (const Term& term : expression) {
    if (term.op > Op::Choose || depth < operand_count(term.op)) return false;
    depth = depth - operand_count(term.op) + 1;
  }
  return depth == 1;
}

bool mentions_symbols(Expression expression) {
  return std::ranges::any_of(expression, [](const Term& term) { return term.op == Op::Symbol; });
}

Evaluated evaluate(Expression expression, const std::function<Evaluated(const Term&)>& symbol_value) {
  const auto leaf = [&](const Term& term) {
    return term.op == Op::Number ? Evaluated{term.value, {}} : symbol_value(term);
  };
  if (expression.size() == 1) return leaf(expression[0]);

  // Most expressions are short, and need no allocation.
  std::array<Evaluated, 8> few;
  std::vector<Evaluated> many(expression.size() > few.size() ? expression.size() : 0);
  const std::span<Evaluated> stack = many.empty() ? std::span<Evaluated>(few) : many;
  std::size_t depth = 0;
  for (const Term& term : expression) {
    const std::size_t count = operand_count(term.op);
    const std::span<Evaluated> operands = stack.subspan(depth - count);
    switch (count) {
      case 0: operands[0] = leaf(term); break;
      case 1: operands[0] = apply_unary(term.op, operands[0]); break;
      case 2: operands[0] = apply_binary(term.op, operands[0], operands[1]); break;
      default:
        if (operands[0].ok()) operands[0] = operands[operands[0].value != 0 ? 1 : 2];
    }
    depth = depth - count + 1;
  }
  return stack[depth - 1];
}

}  // namespace asmkit
