#pragma once

#include "asm/lost_names.hpp"
#include "isa/tml/predefined.hpp"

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
  /// All of it, without its `;`.
  std::string_view text{};
  /// The label, type, command or operator.
  std::string_view word{};
  bool is_extern = false;
  std::vector<Operand> operands{};
};

Type declared_type(const Statement& declaration);

/// If a `;` begins the line of `at`, as a comment does in other assemblers: a hint that says so.
std::string semicolon_hint(const Sources& sources, Location at);

/// A statement that cannot be parsed is reported and left out, and its words go to `lost` in lower case.
std::vector<Statement> parse(const AssembleJob& job, OriginId origin, LostNames& lost);

}  // namespace asmkit::tml
