#pragma once

#include "base/expression.hpp"
#include "emu/inspector.hpp"

namespace asmkit {

/// An expression over registers, labels and memory, parsed once and worked out many times.
class Query {
 public:
  /// Throws Failure.
  Query(std::string_view text, const Inspector& inspector, const Machine& machine);

  [[nodiscard]] Evaluated evaluate(const Machine& machine, CoreIndex core) const;
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] bool is_constant() const { return readings_.empty(); }
  /// The memory of the label that it begins with, if it does.
  [[nodiscard]] std::optional<Memory> memory() const { return memory_; }

 private:
  class Names;
  /// A register, or the cell at an address.
  struct Reading {
    std::string register_name;
    Memory memory = Memory::Data;
    std::vector<Term> address{};
    /// Several only where a cell is an octet.
    Address cells = 1;
  };

  [[nodiscard]] Evaluated evaluate(Expression expression, const Machine& machine, CoreIndex core) const;

  std::string text_;
  std::vector<Term> terms_;
  std::vector<Reading> readings_;
  std::optional<Memory> memory_;
  const Isa* isa_;
};

/// The addresses in the image that `label`, `file:line`, `line` or `*address` names. `here` gives the file
/// for a bare line. Throws Failure.
std::vector<Address> find_places(std::string_view text, const Inspector& inspector, const Machine& machine,
                                 CoreIndex core, Location here);

}  // namespace asmkit
