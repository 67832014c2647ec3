#pragma once

#include <optional>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/expression.hpp"

namespace asmkit {

/// Puts infix operators into postfix order. A grammar that uses it can be flat, so no input exhausts the
/// stack. Every view lies within the parsed text. Members throw Failure.
class OperatorStack {
 public:
  struct Operator {
    std::string_view spelling;
    Op op = Op::Number;
    /// 2 to 99; higher binds tighter.
    int precedence = 0;
    /// A last operand that the source does not spell.
    std::optional<std::int64_t> implied{};
  };
  using Locate = std::function<Location(std::string_view part)>;

  OperatorStack(std::vector<Term>& terms, Locate locate) : terms_(terms), locate_(std::move(locate)) {}

  /// One of `( { [`.
  void open(std::string_view text) { wait({text}); }
  void close(std::string_view text);
  /// One of `- + ~ !`.
  void prefix(std::string_view text);
  /// `?`, `:` or one of `known`.
  void binary(std::string_view text, std::span<const Operator> known);
  /// `rest` is what the grammar did not take.
  void finish(std::string_view rest);
  [[noreturn]] void fail(std::string_view part, const std::string& message) const {
    throw Failure(locate_(part), message);
  }

 private:
  void wait(const Operator& pending);
  void flush(int precedence);
  [[nodiscard]] std::string closer() const;

  std::vector<Term>& terms_;
  Locate locate_;
  std::vector<Operator> waiting_;
};

}  // namespace asmkit
