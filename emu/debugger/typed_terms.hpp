#pragma once

#include <map>
#include <vector>

#include "base/expression.hpp"

// The evaluator knows only integers. On a target whose variables have types, this works out the type of an
// expression, and adds the shifts that make fixed-point numbers and integers mix as they do on paper.

namespace asmkit {

struct NumberType {
  enum class Kind : std::uint8_t {
    Integer,
    FixedPoint,
    /// The raw bits of a fixed-point number, if it stands beside one: a literal in hex or binary, or what
    /// `&`, `|` or `^` makes of a fixed-point number.
    Bits,
  };
  Kind kind = Kind::Integer;
  /// The width of the widest variable that went into it; 0 if none did.
  unsigned bits = 0;

  [[nodiscard]] bool is_fixed_point() const { return kind == Kind::FixedPoint; }
};

/// `operand_types` is by index in `terms`; an operand that is not in it is an integer. Returns the type of
/// the whole.
NumberType apply_types(std::vector<Term>& terms, const std::map<std::size_t, NumberType>& operand_types);

}  // namespace asmkit
