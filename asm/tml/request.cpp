#include "asm/tml/request.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

// Turns a form of the table and its operands into words.

namespace asmkit::tml {
namespace {

Value value_of(const Quantity& quantity, ObjectBuilder& builder) {
  if (!quantity.symbol) return {quantity.number, {}};
  if (quantity.memory == Memory::Program) return builder.address_of(*quantity.symbol, Memory::Program);
  const std::array terms = {
      Term{Op::Symbol, static_cast<std::uint8_t>(Memory::Data), static_cast<std::int64_t>(*quantity.symbol)},
      Term{Op::Number, 0, quantity.number}, Term{Op::Add, 0, 0}};
  return builder.value_of(terms, quantity.token.at);
}

std::int64_t checked(const Quantity& quantity, std::string_view what, std::int64_t least, std::int64_t most) {
  const Field range{what, 0, 2, least, most, {}};
  if (!range.holds(quantity.number))
    quantity.token.fail(ErrorCode::OutOfRange, range.out_of_range(printable(quantity.token.text)));
  return quantity.number;
}

/// The operation word holds a short form of the address. The linker keeps all declared variables in one page,
/// so that form is the address plus a constant.
Quantity with_short_address(const Form& form, Quantity variable) {
  const Address near = variable.symbol ? isa.memories.data.origin : static_cast<Address>(variable.number);
  const auto packed = short_address(near);
  if (!packed) {
    const std::string_view hint =
        form.id == Id::Srb ? "SRBL takes any address" : "only 'd,dm = ...' can set it";
    variable.token.fail(ErrorCode::OutOfRange, fmt::format("the address 0x{:04X} has no short form", near),
                        std::string(form.packed == Packed::Destination ? hint : ""));
  }
  variable.number += form.word + *packed - static_cast<std::int64_t>(near);
  return variable;
}

Quantity operation_word(const Request& request) {
  const Form& form = *request.form;
  switch (form.packed) {
    case Packed::Destination: return with_short_address(form, request.operands.at('d'));
    case Packed::Source: return with_short_address(form, request.operands.at('s'));
    case Packed::Count: {
      const bool shifts = form.spelling.find_first_of("<>") != std::string_view::npos;
      return {form.word + checked(request.operands.at('n'), shifts ? "shift count" : "number",
                                  form.least_count, form.largest_count)};
    }
    default: return {form.word};
  }
}

std::vector<Quantity> words_for(const Request& request) {
  const Form& form = *request.form;
  std::vector<Quantity> words = {operation_word(request)};
  for (std::size_t i = 0; i < form.implied_count; ++i) words.push_back({form.implied[i]});
  for (const char letter : form.operands.substr(form.implied_count)) {
    words.push_back(request.operands.at(letter));
    if (form.words_of(letter) == 1) continue;
    const std::int64_t both = words.back().number;
    words.back().number = both & UINT16_MAX;
    words.push_back({both >> 16});
  }
  return words;
}

std::vector<Quantity> sent_to(const Token& axis, const std::vector<Quantity>& carried) {
  const Form& form = *std::ranges::find(all_forms(), carried.size(), &Form::carried);
  std::vector<Quantity> words = words_for({&form, {{'x', axis_of(axis)}}});
  words.insert(words.end(), carried.begin(), carried.end());
  return words;
}

}  // namespace

Quantity number_of(const Token& literal, Type type) {
  try {
    return {literal_bits(literal.text, type), literal};
  } catch (const Failure& failure) {
    throw failure.or_at(literal.range());
  }
}

Quantity mask_of(const Operand& list) {
  constexpr int last_bit = 15;
  Quantity mask{0, list.token()};
  for (const Token& bit : list.bits)
    mask.number |= std::int64_t{1} << checked(number_of(bit, Type::Long), "input or output", 0, last_bit);
  return mask;
}

Quantity axis_of(const Token& name) {
  const bool is_group = to_lower(name.text[0]) == 'g';
  const auto number = parse_unsigned(name.text.substr(is_group ? 1 : 0));
  if (!number || *number < 1 || *number > (is_group ? last_group : last_axis)) {
    name.fail(ErrorCode::Operand, quote(name.text) + " is no axis or group",
              fmt::format("the axes are 1 to {}, and the groups G1 to G{}", last_axis, last_group));
  }
  return {is_group ? group_word(static_cast<unsigned>(*number)) : axis_word(static_cast<unsigned>(*number)),
          name};
}

void emit(const Request& request, const Statement& statement, ObjectBuilder& builder) {
  const bool is_sent = !statement.sent_to.empty();
  if (is_sent && request.form->has('x'))
    statement.whole.fail(ErrorCode::Misplaced, "what is sent cannot name another axis");
  const std::vector<Quantity> words =
      is_sent ? sent_to(statement.sent_to, words_for(request)) : words_for(request);
  std::vector<Value> values;
  std::vector<Location> places;
  for (const Quantity& word : words) {
    values.push_back(value_of(word, builder));
    places.push_back(word.symbol ? word.token.at : statement.whole.at);
  }
  builder.instruction(values, is_sent || request.form->falls_through(), statement.whole.at, places);
}

void emit_word(const Quantity& word, const Statement& statement, ObjectBuilder& builder) {
  builder.cell(Memory::Program, value_of(word, builder), word.symbol ? word.token.at : statement.whole.at);
}

}  // namespace asmkit::tml
