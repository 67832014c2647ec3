#pragma once

#include "asm/assembler.hpp"
#include "asm/labels.hpp"
#include "base/expression_parser.hpp"
#include "base/text.hpp"

namespace asmkit {

/// Constants, and the values of operands and expressions. Members throw Failure.
class Values {
 public:
  Values(ObjectBuilder& builder, Labels& labels, const AssembleJob& job)
      : builder_(builder), labels_(labels), job_(job), diagnostics_(job.diagnostics) {}

  enum class Mutability : bool { Constant, Variable };
  void define(std::string_view name, const Value& value, Mutability mutability, Location at);
  [[nodiscard]] const Value* constant(std::string_view name) const;
  void offer_names(SpellingHint& hint) const;

  /// A number token's value. `field` gives the width for `~`, and the message if 64 bits cannot hold it.
  [[nodiscard]] static Value literal(Phrase number, const Field& field);
  /// Whatever may stand for a number: a literal, a constant, `.name`, `$name`, `'c'` or braces.
  Value number(Phrase operand, const Field& field);
  /// Whatever may stand for a label: a name or braces.
  Value address(Phrase operand, Memory memory);
  /// All of `text` is one expression.
  Value whole_expression(Phrase text);
  /// Takes an expression off the front of `text`.
  Value take_expression(Phrase& text);
  /// The characters of a quoted string.
  std::vector<StringUnit> string(Phrase literal);

  void warn_if_encoding_matters(Phrase text) const {
    asmkit::warn_if_encoding_matters(job_, text.text, text.location());
  }

 private:
  class Names;
  struct Constant {
    Value value;
    Mutability mutability;
    Location location;
  };

  [[noreturn]] void unknown_constant(Phrase name) const;

  ObjectBuilder& builder_;
  Labels& labels_;
  const AssembleJob& job_;
  Diagnostics& diagnostics_;
  StringMap<Constant> constants_;
  std::size_t terms_used_ = 0;
};

}  // namespace asmkit
