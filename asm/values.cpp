#include "asm/values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "asm/token_rules.hpp"

namespace asmkit {

class Values::Names final : public ExpressionNames {
 public:
  Names(Values& values, Phrase text) : values_(values), text_(text) {}

  void append_name(std::string_view name, std::vector<Term>& terms) override {
    append(value_of(text_.with(name)), name, terms);
  }

  void append_address(std::string_view sigil, std::string_view name, std::vector<Term>& terms) override {
    const Memory memory = sigil == "." ? Memory::Program : Memory::Data;
    ObjectBuilder& builder = values_.builder_;
    if (name.empty()) {
      const SymbolId here = builder.add_symbol(sigil, Binding::Anonymous);
      builder.define(here, locate(sigil));
      return append(builder.address_of(here, memory), sigil, terms);
    }
    const bool of_block = name[0] == '@' && name.data() == sigil.data() + 1;
    append(of_block ? builder.address_of(values_.labels_.block_label(text_.with(name)), memory)
                    : values_.address(text_.with(name), memory),
           sigil, terms);
  }

  [[nodiscard]] Location locate(std::string_view part) const override { return text_.with(part).location(); }

 private:
  Value value_of(Phrase name) {
    if (name.text[0] == '@')
      return values_.builder_.address_of(values_.labels_.block_label(name), Memory::Program);
    if (const Meaning* meaning = name.scope->find(name.text); meaning != nullptr && !meaning->label) {
      if (meaning->value) return *meaning->value;
      // A label's name can hold characters that would be operators.
      const Phrase argument = meaning->argument;
      if (argument.text[0] == '.' || argument.text[0] == '$')
        return values_.number(argument, plain_field("", 0, 8));
      if (!meaning->evaluated) meaning->evaluated = values_.whole_expression(argument);
      return *meaning->evaluated;
    }
    if (const Value* value = values_.constant(name.text)) return *value;
    if (lexical::matches<tokens::ManualHex>(name.text)) return literal(name, plain_field("number", 0, 8));
    values_.unknown_constant(name);
  }

  void append(const Value& value, std::string_view part, std::vector<Term>& terms) {
    if (!value.known()) ObjectBuilder::check_length(terms.size() + value.terms.count, locate(part));
    values_.builder_.append_terms(value, terms);
  }

  Values& values_;
  Phrase text_;
};

void Values::define(std::string_view name, const Value& value, Mutability mutability, Location at) {
  if (const Constant* old = lookup(constants_, name)) {
    const Object& object = builder_.object();
    const bool same = old->value.number == value.number &&
                      std::ranges::equal(object.expression(old->value.terms), object.expression(value.terms));
    if (old->mutability != mutability || (mutability == Mutability::Constant && !same)) {
      Diagnostic& error = diagnostics_.error(at, fmt::format("constant {} is already defined", quote(name)));
      error.hint("%ifndef gives a default, and %set a name whose value changes");
      if (old->location.known()) error.note(old->location, "the first definition is here");
      return;
    }
  }
  if (job_.options.record_lines && mutability == Mutability::Constant && value.known() && at.known())
    builder_.object().constants.push_back({name, value.number});
  constants_.insert_or_assign(name, Constant{value, mutability, at});
}

const Value* Values::constant(std::string_view name) const {
  const Constant* found = lookup(constants_, name);
  return found == nullptr ? nullptr : &found->value;
}

void Values::offer_names(SpellingHint& hint) const {
  for (const auto& entry : constants_) hint.consider(entry.first);
}

void Values::unknown_constant(Phrase name) const {
  SpellingHint hint(name.text);
  if (diagnostics_.error_count() < limits::errors_shown) offer_names(hint);
  const std::string shown = printable(name.text.substr(0, 80));
  throw Failure(
      name.location(), "unknown constant " + quote(name.text),
      hint.text().empty()
          ? fmt::format("a constant must be defined before its use; a label's addresses are .{0} and ${0}",
                        shown)
          : hint.text());
}

Value Values::literal(Phrase number, const Field& field) {
  std::string_view digits = number.text;
  const auto take = [&digits](char c) {
    const bool present = digits[0] == c;
    if (present) digits.remove_prefix(1);
    return present;
  };
  const bool complement = take('~');
  const bool negative = !take('+') && take('-');
  const auto magnitude = take('h') || take('H') ? parse_digits(digits, 16) : parse_unsigned(digits);
  const std::uint64_t most = negative ? std::uint64_t{1} << 63 : (field.octets == 8 ? UINT64_MAX : INT64_MAX);
  if (!magnitude || *magnitude > most) {
    const std::string shown = quote(number.text);
    throw Failure(number.location(), field.out_of_range(shown.substr(1, shown.size() - 2)));
  }
  const std::uint64_t bits = negative ? 0 - *magnitude : *magnitude;
  if (!complement) return {static_cast<std::int64_t>(bits), {}};
  if (!field.holds(static_cast<std::int64_t>(bits))) return {static_cast<std::int64_t>(~bits), {}};
  const unsigned width = 8U * field.octets;
  return {field.min < 0 ? sign_extend(~bits, width)
                        : static_cast<std::int64_t>(~bits & (UINT64_MAX >> (64 - width))),
          {}};
}

Value Values::number(Phrase operand, const Field& field) {
  const std::string_view text = operand.text;
  if (lexical::matches<tokens::Number>(text)) return literal(operand, field);
  if (text.empty()) throw Failure(operand.location(), "expected a number");
  if (text.size() > 1 && (text[0] == '.' || text[0] == '$')) {
    return address(operand.after(1), text[0] == '.' ? Memory::Program : Memory::Data);
  }
  if (text[0] == '{' || text[0] == '\'') return whole_expression(operand);
  if (const Meaning* meaning = operand.scope->find(text); meaning != nullptr && !meaning->label) {
    return meaning->value ? *meaning->value : number(meaning->argument, field);
  }
  if (const Value* value = constant(text)) return *value;
  if (lexical::matches<tokens::ManualHex>(text)) return literal(operand, field);
  if (lexical::matches<lexical::Name>(text)) unknown_constant(operand);
  throw Failure(
      operand.location(), quote(text) + " is not a number",
      text.find_first_of("+-*/<>|&~", 1) != std::string_view::npos ? "an expression goes in braces" : "");
}

Value Values::address(Phrase operand, Memory memory) {
  if (operand.text[0] == '{') return whole_expression(operand);
  if (const Meaning* meaning = operand.scope->find(operand.text); meaning != nullptr && meaning->value)
    return *meaning->value;
  return builder_.address_of(labels_.refer(operand), memory);
}

Value Values::take_expression(Phrase& text) {
  std::vector<Term> terms;
  Names names(*this, text);
  const Phrase start = text;
  text = text.with(parse_expression(text.text, names, terms));
  const std::string_view used = start.text.substr(0, start.text.size() - text.text.size());
  if (used.find('\'') != std::string_view::npos) warn_if_encoding_matters(start.with(used));
  const Value value = builder_.value_of(terms, start.location());
  if ((terms_used_ += value.terms.count) > limits::object_terms) {
    diagnostics_.error(start.location(),
                       fmt::format("this file's expressions with addresses have more than {} terms in all",
                                   limits::object_terms));
    throw Abandoned{};
  }
  return value;
}

Value Values::whole_expression(Phrase text) {
  const Value value = take_expression(text);
  if (!text.text.empty())
    throw Failure(text.location(), "unexpected " + quote(text.text) + " after the expression");
  return value;
}

std::vector<StringUnit> Values::string(Phrase literal) {
  warn_if_encoding_matters(literal);
  return unescape(literal.text, literal.location());
}

}  // namespace asmkit
