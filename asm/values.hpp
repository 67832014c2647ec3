#pragma once

#include <set>

#include "asm/assembler.hpp"
#include "asm/labels.hpp"
#include "asm/made_text.hpp"
#include "base/expression_parser.hpp"
#include "base/text.hpp"

namespace asmkit {

/// Constants, and the values of operands and expressions. Members throw Failure.
class Values {
 public:
  Values(ObjectBuilder& builder, Labels& labels, const AssembleJob& job, NameRecorder& names,
         const LostNames& lost)
      : made(job), builder_(builder), labels_(labels), job_(job), names_(names), lost_(lost) {}

  /// `%const` or `%set`. Elsewhere in this class "constant" means either.
  enum class Mutability : bool { Constant, Variable };
  void define(ScopedText name, const Value& value, Mutability mutability);
  /// `end_test` undoes every `define` since `begin_test`.
  void begin_test() { replaced_.emplace(); }
  void end_test();
  void predefine(std::string_view name, std::int64_t number);
  [[nodiscard]] bool is_constant(std::string_view name) const { return lookup(constants_, name) != nullptr; }
  [[nodiscard]] std::optional<Location> definition_of(std::string_view name) const;
  /// Whether there has been any `%set`.
  [[nodiscard]] bool has_variables() const { return has_variables_; }
  /// Null unless `name` was made by `%set`.
  [[nodiscard]] const Value* variable(ScopedText name) const;
  void offer_names(SpellingHint& hint) const;
  /// The tokens such as `HEAD` that were read as hex numbers, each place once.
  [[nodiscard]] const std::vector<Annotation>& hex_tokens() const { return hex_tokens_; }

  /// The value of a token that is a number. `field` is where it will go: `~` complements within that width.
  [[nodiscard]] static Value literal(const ScopedText& number, const Field& field);
  /// An operand where a number is expected: a literal, a constant, `.name`, `$name`, `'c'` or braces.
  Value number(const ScopedText& operand, const Field& field) {
    const std::optional<std::int64_t> decimal = parse_short_decimal(operand.text);
    return decimal ? Value{*decimal, {}} : any_number(operand, field);
  }
  /// An operand where a label is expected: a name or braces.
  Value address(const ScopedText& operand, Memory memory);
  /// All of `text` is one expression.
  Value whole_expression(ScopedText text);
  /// Takes an expression off the front of `text`.
  Value take_expression(ScopedText& text);
  /// The characters of a quoted string.
  std::vector<StringUnit> string(ScopedText literal);
  /// What an argument of a macro gives in an expression.
  Value value_of(const LocalName& argument);

  // built_names.cpp
  /// The name that `written`, such as `f_%[N]`, stands for; `written` itself if it has no `%[`.
  ScopedText build_name(ScopedText written);
  /// The same for `{f_%[N]}`. Nothing for any other text.
  std::optional<ScopedText> name_in_braces(ScopedText written);
  /// Whether `name` is a constant, or a parameter that was given a number.
  [[nodiscard]] bool names_a_number(ScopedText name) const;
  /// An argument as it was written; but a string without its quotes, and a value in decimal.
  std::string spelling_of(const LocalName& argument, SourceRange at);
  /// The same for text that is no parameter, or else for that parameter's argument.
  std::string spelling_of(ScopedText text);

  MadeText made;

  void warn_if_encoding_matters(ScopedText text) const {
    asmkit::warn_if_encoding_matters(job_, text.text, text.location());
  }

 private:
  class Names;
  struct Constant {
    Value value;
    Mutability mutability;
    Location location;
  };

  /// Null if there is none. In a macro's argument, it has the value that it had when the macro was used.
  const Value* use_constant(ScopedText name);
  Value any_number(const ScopedText& operand, const Field& field);
  Value hex_token(ScopedText token, const Field& field);
  [[noreturn]] void unknown_constant(ScopedText name) const;

  ObjectBuilder& builder_;
  Labels& labels_;
  const AssembleJob& job_;
  NameRecorder& names_;
  const LostNames& lost_;
  StringMap<Constant> constants_;
  /// Within a test: each name that it defined, and what that was before.
  std::optional<std::vector<std::pair<std::string_view, std::optional<Constant>>>> replaced_;
  bool has_variables_ = false;
  std::vector<Annotation> hex_tokens_;
  std::set<const char*> hex_tokens_seen_;
  std::size_t terms_used_ = 0;
};

}  // namespace asmkit
