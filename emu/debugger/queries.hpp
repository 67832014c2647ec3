#pragma once

#include "base/expression.hpp"
#include "emu/debugger/typed_terms.hpp"
#include "emu/inspector.hpp"

namespace asmkit {

/// An expression over registers, labels and memory, parsed once and worked out many times.
class Query {
 public:
  /// `last_result` is what `$` alone stands for. Throws Failure.
  Query(std::string_view text, const Inspector& inspector, const Machine& machine,
        std::optional<std::int64_t> last_result = {});

  [[nodiscard]] Evaluated evaluate(const Machine& machine, CoreIndex core) const;
  [[nodiscard]] const std::string& text() const { return text_; }
  /// It reads no register and no memory.
  [[nodiscard]] bool is_constant() const { return readings_.empty(); }
  /// The memory that it is an address in, if it begins with the address of a label or with `pc`.
  [[nodiscard]] std::optional<Memory> memory() const { return memory_; }

  /// If it is fixed-point, `evaluate` counts in 65,536ths.
  [[nodiscard]] const NumberType& type() const { return type_; }
  /// One of its values in decimal.
  [[nodiscard]] std::string spell(std::int64_t value) const;
  /// One of its values, as `target` would hold it. Throws Failure if it cannot.
  [[nodiscard]] std::int64_t convert(std::int64_t value, const Query& target) const;

  /// The cells of data memory that its value depends on just now. Nothing if it also depends on a register.
  [[nodiscard]] std::optional<std::vector<Address>> cells_read(const Machine& machine, CoreIndex core) const;
  /// What it reads, with the values: "top is 2, count is 5". Empty for a constant.
  [[nodiscard]] std::string findings(const Machine& machine, CoreIndex core) const;
  /// A function that stores `value` in the register or cell that this names just now. Both throw Failure.
  [[nodiscard]] std::function<void(Machine&)> assignment(const Machine& machine, CoreIndex core,
                                                         std::int64_t value) const;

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
    /// The variable's name, or what stood before the brackets.
    std::string spelling{};
    bool is_variable = false;
    /// `register_name` is `@` and a word's name. Which register holds that word depends on the pc.
    bool is_named_word = false;
  };

  [[nodiscard]] Evaluated evaluate(Expression expression, const Machine& machine, CoreIndex core) const;
  /// Nothing for a name that no word has just now.
  [[nodiscard]] std::optional<std::string> register_of(const Reading& reading, const Machine& machine,
                                                       CoreIndex core) const;

  std::string text_;
  std::vector<Term> terms_;
  std::vector<Reading> readings_;
  NumberType type_;
  std::optional<Memory> memory_;
  /// The value of `$`, if it is used.
  std::optional<std::int64_t> last_result_;
  const Isa* isa_;
  const Inspector* inspector_;
};

/// Advice for a name that is not known: a near spelling, or that the image has no labels. It may be empty.
std::string label_hint(const DebugInfo& debug, std::string_view name);

}  // namespace asmkit
