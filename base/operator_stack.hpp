#pragma once

#include <optional>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/expression.hpp"

namespace asmkit {

/// Puts infix operators into postfix order, by the shunting-yard method: an operator waits here until one
/// that binds less tightly comes. So the grammar need not recurse, and no input can overflow the call stack.
/// Every string_view is a part of the parsed text. Members throw Failure.
class OperatorStack {
 public:
  struct Operator {
    std::string_view spelling;
    Op op = Op::Number;
    /// 2 to 99; higher binds tighter.
    int precedence = 0;
    /// A last operand to add, which is not in the source. Chip32's `a && b` is `a ? b : 0`.
    std::optional<std::int64_t> implied{};
  };
  using Locate = std::function<SourceRange(std::string_view part)>;

  OperatorStack(std::vector<Term>& terms, Locate locate) : terms_(terms), locate_(std::move(locate)) {
    terms_.reserve(usual_terms);
  }

  /// One of `( { [`.
  void open(std::string_view text) { wait({text}); }
  void close(std::string_view text);
  /// One of `- + ~ !`.
  void prefix(std::string_view text);
  /// `?`, `:` or one of `known`.
  void binary(std::string_view text, std::span<const Operator> known);
  /// Ends the expression. `rest` is the text after it.
  void finish(std::string_view rest);
  [[noreturn]] void fail(std::string_view part, const std::string& message) const {
    throw Failure(ErrorCode::Syntax, locate_(part), message);
  }

 private:
  /// Room for so many is made at once, which spares the allocations of a vector that grows.
  static constexpr std::size_t usual_terms = 8;

  void wait(const Operator& pending);
  void flush(int precedence);
  [[nodiscard]] std::string closer() const;

  std::vector<Term>& terms_;
  Locate locate_;
  std::vector<Operator> waiting_;
};

}  // namespace asmkit
