#pragma once

#include <set>
#include <span>

#include "asm/lost_names.hpp"
#include "asm/tml/request.hpp"

namespace asmkit::tml {

struct Variable {
  Type type = Type::Int;
  Quantity address{};
  /// `PROD(L)` and `PROD(H)` are 32 bits of the product register, or 16 where only those will do.
  bool may_be_narrow = false;

  [[nodiscard]] bool wide() const { return type != Type::Int; }
  [[nodiscard]] bool suits(bool wide_place) const { return may_be_narrow || wide() == wide_place; }
};

/// The variables and labels of one source. Members throw Failure.
class Names {
 public:
  Names(const AssembleJob& job, ObjectBuilder& builder, const LostNames& lost,
        std::span<const Statement> statements);

  void define_label(const Token& name);
  void declare(const Statement& declaration);
  /// Call this after the last statement.
  void finish();

  /// For a place that takes a label too.
  [[nodiscard]] bool is_variable(const Operand& operand) const;
  [[nodiscard]] bool is_label(const Token& name) const;
  /// It is the drive's PROD, whole.
  [[nodiscard]] bool is_product(const Operand& operand) const;

  [[nodiscard]] Variable variable(const Operand& operand) const;
  /// The address of a variable that must have that width.
  [[nodiscard]] Quantity variable(const Operand& operand, bool wide) const;
  [[nodiscard]] Quantity pointer(const Operand& operand) const;
  /// A number, or a label's address. A label may be all digits.
  Quantity immediate(const Operand& operand, Type type);

 private:
  void check_new_name(const Token& name) const;
  void warn_if_hiding(const Token& name, const Variable* declared);
  SymbolId symbol_named(const std::string& name);
  [[nodiscard]] std::string spelling_hint(const Token& name) const;

  const AssembleJob& job_;
  ObjectBuilder& builder_;
  const LostNames& lost_;
  // Letter case means nothing, so all keys are in lower case.
  std::map<std::string, Variable> predefined_;
  std::map<std::string, Variable> declared_;
  std::map<std::string, SymbolId> symbols_;
  std::set<std::string> label_names_;
  std::vector<SymbolId> label_symbols_;
};

}  // namespace asmkit::tml
