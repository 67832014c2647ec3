#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

namespace asmkit {

/// The values are stored in objects: add at the end.
enum class Op : std::uint8_t {
  Number,
  /// A value that only the caller of `evaluate` knows, such as a label's address.
  Symbol,
  Negate,
  Complement,
  Not,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  ShiftLeft,
  ShiftRight,
  And,
  Or,
  Xor,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Equal,
  NotEqual,
  LogicalAnd,
  LogicalOr,
  Choose,
};

constexpr std::size_t operand_count(Op op) {
  if (op <= Op::Symbol) return 0;
  if (op <= Op::Not) return 1;
  return op == Op::Choose ? 3 : 2;
}

/// A number, symbol or operator. An expression is a list of terms in postfix order: `1 + 2` is `1 2 +`. So it
/// is easy to store, and to evaluate without recursion.
struct Term {
  Op op = Op::Number;
  /// For a symbol: the Memory whose address is meant.
  std::uint8_t memory = 0;
  /// The number, or the symbol's index.
  std::int64_t value = 0;

  friend bool operator==(const Term&, const Term&) = default;
};

using Expression = std::span<const Term>;

struct Evaluated {
  std::int64_t value = 0;
  /// Why there is no value; empty if there is one.
  std::string_view problem;

  [[nodiscard]] bool ok() const { return problem.empty(); }
};

bool is_well_formed(Expression expression);
bool mentions_symbols(Expression expression);

/// The one evaluator of assembler, linker and debugger. Arithmetic wraps at 64 bits. A problem in an operand
/// that `&&`, `||` or `?:` does not need is ignored.
Evaluated evaluate(Expression expression, const std::function<Evaluated(const Term&)>& symbol_value = {});

}  // namespace asmkit
