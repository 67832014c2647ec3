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
  /// It reads no register and no memory.
  [[nodiscard]] bool is_constant() const { return readings_.empty(); }
  /// The memory that it is an address in, if it begins with the address of a label or with `pc`.
  [[nodiscard]] std::optional<Memory> memory() const { return memory_; }

 private:
  class Names;
  /// Something that is read from the machine: a register, or the cell at an address. A symbol in `terms_` is
  /// an index into `readings_`.
  struct Reading {
    std::string register_name;
    Memory memory = Memory::Data;
    std::vector<Term> address{};
    /// More than 1 for u16[...] and u32[...].
    Address cells = 1;
  };

  [[nodiscard]] Evaluated evaluate(Expression expression, const Machine& machine, CoreIndex core) const;

  std::string text_;
  std::vector<Term> terms_;
  std::vector<Reading> readings_;
  std::optional<Memory> memory_;
  const Isa* isa_;
};

/// Advice for a name that is not known: a near spelling, or that the image has no labels. It may be empty.
std::string label_hint(const DebugInfo& debug, std::string_view name);

}  // namespace asmkit
