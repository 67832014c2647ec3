#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/expression.hpp"

namespace asmkit {

/// What the names in an expression mean. Each `append_` function adds the terms for one operand. Every
/// string_view passed in is a part of the parsed text.
class ExpressionNames {
 public:
  virtual ~ExpressionNames() = default;
  /// The name may be built from parts: see built_name.hpp.
  virtual void append_name(std::string_view name, std::vector<Term>& terms) = 0;
  /// `.name` or `$name`. The name is empty for "here".
  virtual void append_address(std::string_view sigil, std::string_view name, std::vector<Term>& terms) = 0;
  /// `name[index]`, where the index is the terms from `first` on.
  virtual void append_subscript(std::string_view name, std::vector<Term>& terms, std::size_t first);
  /// Text in double quotes, given with them.
  virtual void append_text(std::string_view literal, std::vector<Term>& terms);
  /// `strlen(argument)` or `count(argument)`, where the argument is a name or text in double quotes.
  virtual void append_call(std::string_view function, std::string_view argument, std::vector<Term>& terms);
  /// Takes an operand in a syntax of the caller's own, if `rest` begins with one. Returns its length, or 0.
  virtual std::size_t append_own_operand(std::string_view /*rest*/, std::vector<Term>& /*terms*/) {
    return 0;
  }
  [[nodiscard]] virtual Location locate(std::string_view part) const = 0;
};

/// Parses the expression that `text` begins with, C's grammar with braces as a second kind of parenthesis.
/// Appends it to `terms` and returns the rest of the text. Throws Failure.
std::string_view parse_expression(std::string_view text, ExpressionNames& names, std::vector<Term>& terms);

/// One character of a string, after its escapes have been read.
struct StringUnit {
  char32_t value;
  /// It was written `\xHH`, so as octets it is that one octet and not its UTF-8.
  bool raw;
};

/// The characters of a string or character literal, given with its quotes. Throws Failure at `at`.
std::vector<StringUnit> unescape(std::string_view literal, Location at);
std::string to_octets(const std::vector<StringUnit>& units);

}  // namespace asmkit
