#pragma once

#include <optional>
#include <vector>

#include "base/diagnostics.hpp"
#include "isa/tml/literals.hpp"

namespace asmkit::tml {

/// A piece of source, and where it stands.
struct Token {
  std::string_view text{};
  Location at{};

  [[nodiscard]] bool empty() const { return text.empty(); }
  [[nodiscard]] SourceRange range() const { return {at, text.size()}; }
  [[noreturn]] void fail(ErrorCode code, const std::string& message, std::string hint = {}) const {
    throw Failure(code, range(), message, std::move(hint));
  }
};

/// A name, a number, `(pointer),memory`, or a list of inputs or outputs.
struct Operand : Token {
  [[nodiscard]] const Token& token() const { return *this; }

  bool is_name = false;
  bool negated = false;
  /// 'l' or 'h' for a half of a variable.
  char half = 0;
  bool is_pointer = false;
  bool increments = false;
  Token space{};
  /// In a declaration: the address after `@`.
  Token address{};
  /// What stands in the brackets of `[5]a`.
  Token axis{};
  /// The numbers of `IN(1, 3)`. After a command, `(1, 3)` and `#3` are operands by themselves.
  std::vector<Token> bits{};
};

struct Statement {
  enum class Kind : std::uint8_t { Label, Declaration, Command, Assignment };
  Kind kind = Kind::Command;
  /// All of it, without its `;`.
  Token whole{};
  /// The label, type, command or operator. A product, `a * b`, counts as an assignment.
  Token word{};
  bool is_extern = false;
  /// `<<` or `>>`, if an assignment has a third operand.
  std::string_view shift{};
  /// Within `[5]{ ... }`: what stands in the brackets.
  Token sent_to{};
  std::vector<Operand> operands{};
};

Type declared_type(const Statement& declaration);

}  // namespace asmkit::tml
