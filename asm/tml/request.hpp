#pragma once

#include <map>

#include "asm/object_builder.hpp"
#include "asm/tml/statement.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {

/// A number, or the address of a variable or label.
struct Quantity {
  /// If there is a symbol, this counts from there.
  std::int64_t number = 0;
  /// What the source calls it.
  Token token{};
  std::optional<SymbolId> symbol{};
  Memory memory = Memory::Data;
};

/// By the letters that the table uses for them.
using Quantities = std::map<char, Quantity>;

/// An instruction that is yet to be turned into words.
struct Request {
  const Form* form = nullptr;
  Quantities operands{};
};

/// These three throw Failure.
Quantity number_of(const Token& literal, Type type);
/// The operands k and j.
Quantity mask_of(const Operand& list);
/// The operand x, for `5` or `G1`.
Quantity axis_of(const Token& name);

/// Appends the instruction, or one that sends it to another axis. Throws Failure.
void emit(const Request& request, const Statement& statement, ObjectBuilder& builder);
/// Appends a word of data.
void emit_word(const Quantity& word, const Statement& statement, ObjectBuilder& builder);

}  // namespace asmkit::tml
