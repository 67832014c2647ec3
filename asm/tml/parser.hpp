#pragma once

#include "asm/assembler.hpp"

namespace asmkit::tml {

/// A name, a number, or `(pointer),memory`.
struct Operand {
  std::string_view text{};
  bool is_name = false;
  bool negated = false;
  /// 'l' or 'h' for a half of a variable.
  char half = 0;
  bool is_pointer = false;
  bool increments = false;
  std::string_view space{};
  /// In a declaration: the address after `@`.
  std::string_view address{};
};

struct Statement {
  enum class Kind : std::uint8_t { Label, Declaration, Command, Assignment };
  Kind kind = Kind::Command;
  /// Where it begins.
  std::string_view text{};
  /// The label, type, command or operator.
  std::string_view word{};
  bool is_extern = false;
  std::vector<Operand> operands{};
};

/// Reports what it cannot parse, and leaves that out.
std::vector<Statement> parse(const AssembleJob& job, OriginId origin);

}  // namespace asmkit::tml
