#include "emu/debugger/typed_terms.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/fixed_point.hpp"

namespace asmkit {
namespace {

/// A subexpression.
struct TypedTerms {
  std::vector<Term> terms;
  NumberType type;

  void shift(Op direction) { terms.insert(terms.end(), {{Op::Number, 0, fraction_bits}, {direction}}); }

  /// Variables are signed, so a literal such as 0xFFFF must be too if it is to equal one.
  void take_sign_from(unsigned bits) {
    if (bits == 0 || terms.size() != 1 || terms[0].op != Op::Number || type.is_fixed_point()) return;
    const auto literal = static_cast<std::uint64_t>(terms[0].value);
    if ((literal >> bits) == 0) terms[0].value = sign_extend(literal, bits);
  }

  void make_fixed_point() {
    if (type.kind == NumberType::Kind::Integer) shift(Op::ShiftLeft);
    if (type.kind == NumberType::Kind::Bits) take_sign_from(2 * fraction_bits);
    type.kind = NumberType::Kind::FixedPoint;
  }
};

bool is_comparison(Op op) { return op >= Op::Less && op <= Op::NotEqual; }

/// Gives both the same scale. Returns whether that is fixed-point.
bool match_scales(TypedTerms& left, TypedTerms& right) {
  if (!left.type.is_fixed_point() && !right.type.is_fixed_point()) return false;
  left.make_fixed_point();
  right.make_fixed_point();
  return true;
}

/// Adjusts the operands for `op`. Returns whether the result is fixed-point.
bool prepare_operands(Op op, TypedTerms& left, TypedTerms& right) {
  if (is_comparison(op)) {
    if (!match_scales(left, right) && (op == Op::Equal || op == Op::NotEqual)) {
      left.take_sign_from(right.type.bits);
      right.take_sign_from(left.type.bits);
    }
    return false;
  }
  switch (op) {
    case Op::Add:
    case Op::Subtract:
    case Op::Remainder:
    case Op::Choose: return match_scales(left, right);
    case Op::Multiply: return left.type.is_fixed_point() || right.type.is_fixed_point();
    case Op::Divide:
      if (right.type.is_fixed_point() && match_scales(left, right)) left.shift(Op::ShiftLeft);
      return left.type.is_fixed_point();
    case Op::ShiftLeft:
    case Op::ShiftRight:
      if (right.type.is_fixed_point()) right.shift(Op::ShiftRight);
      return left.type.is_fixed_point();
    default: return false;  // the others work on the raw bits
  }
}

TypedTerms combine(Op op, std::span<TypedTerms> operands) {
  TypedTerms& left = operands[operands.size() - 2];
  TypedTerms& right = operands.back();
  const bool is_fixed_point = prepare_operands(op, left, right);
  const bool has_scale_twice =
      op == Op::Multiply && left.type.is_fixed_point() && right.type.is_fixed_point();
  const bool is_raw = (op == Op::And || op == Op::Or || op == Op::Xor) &&
                      (left.type.is_fixed_point() || right.type.is_fixed_point());
  const NumberType::Kind whole = is_raw ? NumberType::Kind::Bits : NumberType::Kind::Integer;
  const NumberType type{is_fixed_point ? NumberType::Kind::FixedPoint : whole,
                        is_comparison(op) ? 0 : std::max(left.type.bits, right.type.bits)};
  TypedTerms result{std::move(operands[0].terms), type};
  for (const TypedTerms& operand : operands.subspan(1))
    result.terms.insert(result.terms.end(), operand.terms.begin(), operand.terms.end());
  result.terms.push_back({op});
  if (has_scale_twice) result.shift(Op::ShiftRight);
  return result;
}

}  // namespace

NumberType apply_types(std::vector<Term>& terms, const std::map<std::size_t, NumberType>& operand_types) {
  std::vector<TypedTerms> stack;
  for (std::size_t index = 0; index < terms.size(); ++index) {
    const Term& term = terms[index];
    const std::size_t count = operand_count(term.op);
    if (count == 0) {
      const auto known = operand_types.find(index);
      stack.push_back({{term}, known == operand_types.end() ? NumberType{} : known->second});
    } else if (count == 1) {
      TypedTerms& operand = stack.back();
      operand.terms.push_back(term);
      if (term.op == Op::Not) operand.type = {};
    } else {
      TypedTerms result = combine(term.op, std::span(stack).last(count));
      stack.resize(stack.size() - count);
      stack.push_back(std::move(result));
    }
  }
  terms = std::move(stack.back().terms);
  return stack.back().type;
}

}  // namespace asmkit
