#pragma once

#include <string>
#include <vector>

#include "emu/tml/memories.hpp"
#include "isa/tml/literals.hpp"

namespace asmkit::tml {

struct Variable {
  std::string name;
  Word address = 0;
  Type type = Type::Int;
  /// False for a variable that is built into the drive.
  bool declared = false;

  [[nodiscard]] Place place() const { return {address, type != Type::Int}; }
};

/// The names that a running program's variables go by.
class VariableTable {
 public:
  explicit VariableTable(const DebugInfo& debug);

  /// The declared ones by address, and then the built-in ones.
  [[nodiscard]] std::span<const Variable> all() const { return variables_; }
  /// False for an image with no symbols, such as an .sw file.
  [[nodiscard]] bool has_declared() const { return variables_.front().declared; }
  /// In any letter case. `sum(L)` and `sum(H)` are the halves of `sum`.
  [[nodiscard]] std::optional<Variable> find(std::string_view name) const;
  /// The first of those that lie just there.
  [[nodiscard]] const Variable* at(Place place) const;
  /// The instruction as a source would have it.
  [[nodiscard]] std::string statement(const Instruction& instruction) const;

 private:
  [[nodiscard]] std::string name_of_operand(const Instruction& instruction, char letter) const;
  [[nodiscard]] std::optional<std::string> typed_number(const Instruction& instruction) const;

  std::vector<Variable> variables_;
};

}  // namespace asmkit::tml
