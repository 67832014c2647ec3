#include "asm/tml/assignments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <tuple>

#include "base/text.hpp"

// One statement, such as `a = b`, has many encodings, according to the kinds and widths of its operands. We
// gather the operands and the columns that the row must have, and then find that row in the table.

namespace asmkit::tml {
namespace {

bool is_list_after(const Operand& operand, std::string_view name) {
  return !operand.bits.empty() && !operand.negated && operand.axis.empty() && to_lower(operand.text) == name;
}

class AssignmentReader {
 public:
  AssignmentReader(const Statement& statement, Names& names, Diagnostics& diagnostics)
      : statement_(statement),
        to_(statement.operands[0]),
        from_(statement.operands[1]),
        names_(names),
        diagnostics_(diagnostics) {}

  Request read() {
    const std::string_view sign = statement_.word.text;
    const bool shifts = !statement_.shift.empty() && sign != "*";
    const std::array specials = {
        !to_.space.empty(),  !to_.axis.empty(),   !to_.bits.empty(), from_.is_pointer,
        !from_.axis.empty(), !from_.bits.empty(), from_.negated,     shifts};
    if (std::ranges::count(specials, true) > (sign == "=" ? 1 : 0) || (shifts && statement_.shift == ">>"))
      statement_.whole.fail(ErrorCode::Operand, "TML has no instruction of this form");
    if (sign == "=") return set();
    if (sign == "*") return multiply();
    if (sign == "/=") return divide();
    if (sign == "+=" || sign == "-=")
      return with_source(sign == "+=" ? Id::Add : Id::Subtract, destination(to_));
    return shift(sign == "<<=");
  }

 private:
  Request set() {
    if (to_.is_pointer) return store();
    if (is_list_after(to_, "out")) return write_outputs();
    if (is_list_after(from_, "in")) return read_inputs();
    if (!to_.axis.empty() || !from_.axis.empty()) return remote();
    if (!statement_.shift.empty()) return widen();
    const Type type = destination(to_);
    if (from_.is_pointer) {
      through_pointer(from_);
      return find(Id::Load);
    }
    if (from_.negated) {
      Operand source = from_;
      source.negated = false;
      source_variable(source);
      return find(Id::Negate);
    }
    if (!to_.space.empty() && to_lower(to_.space.text) != "dm")
      to_.space.fail(ErrorCode::Operand, "a variable lies in 'dm'");
    return with_source(to_.space.empty() ? Id::Set : Id::SetFar, type);
  }

  Type destination(const Operand& operand) {
    const Variable variable = names_.variable(operand);
    operands_['d'] = variable.address;
    wanted_.wide = variable.wide();
    return variable.type;
  }

  void source_variable(const Operand& operand) {
    const Variable source = names_.variable(operand);
    if (!source.suits(wanted_.wide)) {
      operand.fail(ErrorCode::Type,
                   fmt::format("{} has {} bits, and the destination has {}", quote(operand.text),
                               source.wide() ? 32 : 16, source.wide() ? 16 : 32),
                   source.wide() ? "name a half, with (L) or (H)" : "'d = s << 0' widens");
    }
    operands_['s'] = source.address;
  }

  /// Digits are a number here, even if a label has that name. One such as `10L` is the label, if there is
  /// one.
  [[nodiscard]] bool source_is_label() const {
    const bool has_suffix = std::string_view("lLuU").find(from_.text.back()) != std::string_view::npos;
    return from_.is_name ? !names_.is_variable(from_) : has_suffix && names_.is_label(from_);
  }

  Request with_source(Id id, Type type) {
    if (names_.is_variable(from_)) {
      source_variable(from_);
    } else if (source_is_label()) {
      operands_['i'] = names_.immediate(from_, type);
    } else {
      if (names_.is_label(from_)) {
        diagnostics_
            .warn(Warning::NumericLabel, from_.range(),
                  quote(from_.text) + " is taken for a number here, not for the label of that name")
            .hint("put a letter in the label's name");
      }
      operands_['i'] = number_of(from_, type);
    }
    return find(id);
  }

  void through_pointer(const Operand& operand) {
    const auto* space = std::ranges::find(spaces, to_lower(operand.space.text));
    if (space == spaces.end())
      operand.space.fail(ErrorCode::UnknownWord, "unknown memory " + quote(operand.space.text),
                         "there are pm, dm and spi");
    wanted_.space = *space;
    wanted_.increments = operand.increments;
    operands_['p'] = names_.pointer(operand);
  }

  /// Through a pointer, only the source can give the width.
  [[nodiscard]] Type type_of_source() const {
    if (names_.is_variable(from_)) return names_.variable(from_).type;
    try {
      return source_is_label() ? Type::Int : literal_type(from_.text);
    } catch (const Failure& failure) {
      throw failure.or_at(from_.range());
    }
  }

  Request store() {
    through_pointer(to_);
    const Type type = type_of_source();
    wanted_.wide = type != Type::Int;
    return with_source(Id::Store, type);
  }

  Request remote() {
    const bool sets = !to_.axis.empty();
    if (!from_.is_name) {
      from_.fail(ErrorCode::Operand, "only a variable can be copied to another axis",
                 fmt::format("send the statement, as in '[{}]{{d = 1;}}'", to_.axis.text));
    }
    operands_['x'] = axis_of(sets ? to_.axis : from_.axis);
    // The other axis is taken to have its variables where this one has them.
    Operand to = to_;
    Operand from = from_;
    to.axis = from.axis = {};
    destination(to);
    source_variable(from);
    return find(sets ? Id::RemoteSet : Id::RemoteGet);
  }

  Request read_inputs() {
    operands_ = {{'d', names_.variable(to_, false)}, {'k', mask_of(from_)}};
    return find(Id::ReadInputs);
  }

  Request write_outputs() {
    operands_['k'] = mask_of(to_);
    variable_or_number('s', 'a');
    return find(Id::WriteOutputs);
  }

  /// The source, of 16 bits, under the one letter or the other.
  void variable_or_number(char variable, char number) {
    if (from_.is_name) {
      operands_[variable] = names_.variable(from_, false);
    } else {
      operands_[number] = number_of(from_, Type::Int);
    }
  }

  void shift_count(const Operand& count) { operands_['n'] = number_of(count, Type::Long); }

  Request widen() {
    destination(to_);
    const Variable source = names_.variable(from_);
    if (!source.suits(false) || !wanted_.wide)
      from_.fail(ErrorCode::Type, "'d = s << n' takes 16 bits to 32");
    operands_['s'] = source.address;
    shift_count(statement_.operands[2]);
    return find(Id::Widen);
  }

  Request shift(bool left) {
    shift_count(from_);
    if (names_.is_product(to_) && !to_.negated) return find(left ? Id::ProductLeft : Id::ProductRight);
    destination(to_);
    return find(left ? Id::ShiftLeft : Id::ShiftRight);
  }

  /// Hex digits are raw bits, which may be meant as a negative number, unless a `U` says otherwise.
  void warn_if_factor_turns_negative(std::int64_t bits) {
    const std::string written = to_lower(from_.text);
    const bool is_raw = written.find("0x") != std::string::npos && written.find('u') == std::string::npos;
    if (bits <= INT16_MAX || written.starts_with('-') || is_raw) return;
    diagnostics_
        .warn(Warning::Truncated, from_.range(),
              fmt::format("a factor is a signed number of 16 bits, so {} multiplies by {}", quote(from_.text),
                          bits - 0x10000))
        .hint("halve the factor and shift the product left, or put it in a long that comes first");
  }

  Request multiply() {
    const Variable first = names_.variable(to_);
    operands_['s'] = first.address;
    wanted_.wide = first.wide();
    variable_or_number('f', 'w');
    if (!from_.is_name) warn_if_factor_turns_negative(operands_['w'].number);
    operands_['n'] = {};
    if (!statement_.shift.empty()) shift_count(statement_.operands[2]);
    return find(statement_.shift == "<<" ? Id::MultiplyLeft : Id::MultiplyRight);
  }

  Request divide() {
    if (!from_.is_name) from_.fail(ErrorCode::Operand, "the divisor must be a variable of 16 bits");
    operands_ = {{'d', names_.variable(to_, true)}, {'f', names_.variable(from_, false)}};
    wanted_.wide = true;
    return find(Id::Divide);
  }

  Request find(Id id) {
    const auto fits = [&](const Form& each) {
      return std::tie(each.id, each.wide, each.space, each.increments) ==
                 std::tie(id, wanted_.wide, wanted_.space, wanted_.increments) &&
             std::ranges::all_of(each.operands, [&](char letter) { return operands_.contains(letter); });
    };
    const Form& form = *std::ranges::find_if(all_forms(), fits);
    return {&form, std::move(operands_)};
  }

  const Statement& statement_;
  const Operand& to_;
  const Operand& from_;
  Names& names_;
  Diagnostics& diagnostics_;
  Form wanted_;
  Quantities operands_;
};

}  // namespace

Request assignment(const Statement& statement, Names& names, Diagnostics& diagnostics) {
  return AssignmentReader(statement, names, diagnostics).read();
}

}  // namespace asmkit::tml
