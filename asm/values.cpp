#include "asm/values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "asm/token_rules.hpp"

namespace asmkit {

/// Tells the expression parser what the names in one piece of text stand for.
class Values::Names final : public ExpressionNames {
 public:
  Names(Values& values, ScopedText text) : values_(values), text_(text) {}

  void append_name(std::string_view name, std::vector<Term>& terms) override {
    const ScopedText built = values_.build_name(text_.with(name));
    if (const ScopedText passed = argument_or_self(built); passed.text[0] == '"')
      return add_text(values_.spelling_of(built), text_.with(name), terms);
    append(value_of(built), name, terms);
  }

  void append_text(std::string_view literal, std::vector<Term>& terms) override {
    add_text(values_.spelling_of(text_.with(literal)), text_.with(literal), terms);
  }

  void append_call(std::string_view function, std::string_view argument, std::vector<Term>& terms) override {
    const ScopedText written = text_.with(argument);
    terms.push_back(
        {Op::Number, 0, static_cast<std::int64_t>(function == "count" ? count(written) : length(written))});
  }

  /// Text may only be an operand of `==` or `!=`. Each such pair becomes two numbers that compare alike.
  void compare_texts(std::vector<Term>& terms) const {
    for (std::size_t i = 0; i < texts_.size(); i += 2) {
      const std::size_t at = texts_[i].term;
      const bool compared = i + 1 < texts_.size() && texts_[i + 1].term == at + 1 && at + 2 < terms.size() &&
                            (terms[at + 2].op == Op::Equal || terms[at + 2].op == Op::NotEqual);
      if (!compared) {
        throw Failure(ErrorCode::Syntax, texts_[i].range, "text in double quotes is no number",
                      "== and != compare it with other text, and strlen() gives its length");
      }
      terms[at].value = texts_[i].octets == texts_[i + 1].octets ? 0 : 1;
    }
  }

  Value value_of(const LocalName& local) {
    if (local.value) return *local.value;
    // All of `.a-b` names one label, as it would in a token.
    const ScopedText argument = local.argument;
    if (argument.text[0] == '.' || argument.text[0] == '$')
      return values_.number(argument, plain_field("", 0, 8));
    // A plain name is not remembered, as `%set PARAMETER` can change it.
    if (lexical::matches<lexical::Name>(argument.text)) return value_of(argument);
    if (!local.evaluated) local.evaluated = values_.whole_expression(argument);
    return *local.evaluated;
  }

  void append_address(std::string_view sigil, std::string_view name, std::vector<Term>& terms) override {
    const Memory memory = sigil == "." ? Memory::Program : Memory::Data;
    ObjectBuilder& builder = values_.builder_;
    if (name.empty()) {
      const SymbolId here = builder.add_symbol(sigil, Binding::Anonymous);
      builder.define(here, locate(sigil));
      return append(builder.address_of(here, memory), sigil, terms);
    }
    const bool quoted = name.data() != sigil.data() + 1;
    const bool of_block = name[0] == '@' && !quoted;
    append(of_block
               ? builder.address_of(values_.labels_.block_label(text_.with(name)), memory)
               : values_.address(quoted ? text_.with(name) : values_.build_name(text_.with(name)), memory),
           sigil, terms);
  }

  [[nodiscard]] Location locate(std::string_view part) const override { return text_.with(part).location(); }

 private:
  struct Text {
    std::string octets;
    /// The index of the term that holds its place.
    std::size_t term = 0;
    SourceRange range;
  };

  void add_text(std::string octets, ScopedText written, std::vector<Term>& terms) {
    texts_.push_back({std::move(octets), terms.size(), written.range()});
    terms.push_back({Op::Number, 0, 0});
  }

  static std::size_t count(ScopedText name) {
    const LocalName* local = name.scope->find_any(name.text);
    if (local != nullptr && local->items != nullptr) return local->items->size();
    throw Failure(ErrorCode::Arguments, name.range(), "count() needs a ':vararg' parameter here");
  }

  /// In code points, as `%string` counts.
  std::size_t length(ScopedText text) {
    const LocalName* local = text.scope->find(text.text);
    if (text.text[0] != '"' && (local == nullptr || local->label))
      throw Failure(ErrorCode::Arguments, text.range(),
                    "strlen() needs text in double quotes, or a parameter");
    const std::string octets = values_.spelling_of(text);
    if (const ScopedText passed = argument_or_self(text); passed.text[0] == '"')
      return unescape(passed.text, passed.location()).size();
    return static_cast<std::size_t>(
        std::ranges::count_if(octets, [](char c) { return !is_utf8_continuation(c); }));
  }

  Value value_of(ScopedText name) {
    if (name.text[0] == '@')
      return values_.builder_.address_of(values_.labels_.block_label(name), Memory::Program);
    if (const LocalName* local = name.scope->find(name.text); local != nullptr && !local->label)
      return value_of(*local);
    if (const Value* value = values_.use_constant(name)) return *value;
    if (lexical::matches<tokens::ManualHex>(name.text))
      return values_.hex_token(name, plain_field("number", 0, 8));
    values_.unknown_constant(name);
  }

  void append(const Value& value, std::string_view part, std::vector<Term>& terms) {
    if (!value.known()) ObjectBuilder::check_length(terms.size() + value.terms.count, locate(part));
    values_.builder_.append_terms(value, terms);
  }

  Values& values_;
  ScopedText text_;
  std::vector<Text> texts_;
};

Value Values::value_of(const LocalName& argument) {
  return Names(*this, argument.argument).value_of(argument);
}

void Values::end_test() {
  for (auto each = replaced_->rbegin(); each != replaced_->rend(); ++each) {
    constants_.erase(each->first);
    if (each->second) constants_.emplace(each->first, *each->second);
  }
  replaced_.reset();
}

void Values::define(ScopedText name, const Value& value, Mutability mutability) {
  if (names_.active()) {
    Name& entry = names_.define({NameKind::Constant, std::string(name.text)}, name.range());
    if (mutability == Mutability::Constant && value.known() && !entry.value) entry.value = value.number;
  }
  if (const Constant* old = lookup(constants_, name.text)) {
    const Object& object = builder_.object();
    const bool same = old->value.number == value.number &&
                      std::ranges::equal(object.expression(old->value.terms), object.expression(value.terms));
    if (old->mutability != mutability || (mutability == Mutability::Constant && !same)) {
      Diagnostic& error =
          job_.diagnostics.error(ErrorCode::Redefined, name.range(),
                                 fmt::format("constant {} is already defined", quote(name.text)));
      error.hint("%ifndef gives a default, and %set a name whose value changes");
      if (old->location.known())
        error.note(SourceRange(old->location, name.text.size()), "the first definition is here");
      return;
    }
  }
  if (job_.options.record_lines && mutability == Mutability::Constant && value.known())
    builder_.object().constants.push_back({name.text, value.number});
  if (replaced_) {
    const Constant* old = lookup(constants_, name.text);
    replaced_->emplace_back(name.text, old != nullptr ? std::optional(*old) : std::nullopt);
  }
  constants_.insert_or_assign(name.text, Constant{value, mutability, name.location()});
  has_variables_ = has_variables_ || mutability == Mutability::Variable;
  // After `%set PARAMETER` the parameter has the new value, as have those that it was passed on from.
  for (Scope* scope = name.scope; scope != nullptr && lookup(scope->frozen, name.text) != nullptr;
       scope = scope->enclosing)
    scope->frozen[name.text] = value;
}

void Values::predefine(std::string_view name, std::int64_t number) {
  constants_.emplace(name, Constant{{number, {}}, Mutability::Constant, {}});
}

std::optional<Location> Values::definition_of(std::string_view name) const {
  const Constant* found = lookup(constants_, name);
  return found == nullptr ? std::nullopt : std::optional(found->location);
}

const Value* Values::variable(ScopedText name) const {
  if (const Value* frozen = lookup(name.scope->frozen, name.text)) return frozen;
  const Constant* found = lookup(constants_, name.text);
  return found != nullptr && found->mutability == Mutability::Variable ? &found->value : nullptr;
}

const Value* Values::use_constant(ScopedText name) {
  const Constant* found = lookup(constants_, name.text);
  if (found == nullptr) return nullptr;
  if (names_.active()) names_.refer({NameKind::Constant, std::string(name.text)}, name.range());
  const Value* frozen = lookup(name.scope->frozen, name.text);
  return frozen != nullptr ? frozen : &found->value;
}

Value Values::hex_token(ScopedText token, const Field& field) {
  const ScopedText name = token.after(token.text[0] == '~' ? 1 : 0);
  const LocalName* local = name.scope->find(name.text);
  if (is_constant(name.text) || (local != nullptr && !local->label)) {
    throw Failure(
        ErrorCode::Ambiguous, token.range(),
        fmt::format("{} is read as a hex number here, but is also the name of a constant", quote(name.text)),
        fmt::format("for the constant, write {{{}}}; for the number, ~0x{}", token.text,
                    name.text.substr(1)));
  }
  if (name.scope->kind == OriginKind::File || hex_tokens_seen_.insert(name.text.data()).second) {
    hex_tokens_.push_back({AnnotationKind::HexToken, builder_.section_id(), builder_.offset(Memory::Program),
                           name.text, name.location()});
  }
  return literal(token, field);
}

void Values::offer_names(SpellingHint& hint) const {
  for (const auto& entry : constants_) hint.consider(entry.first);
}

void Values::unknown_constant(ScopedText name) const {
  SpellingHint hint(name.text);
  if (lost_.deserves_hint(name.text)) offer_names(hint);
  if (names_.active()) names_.refer({NameKind::Constant, std::string(name.text)}, name.range());
  const std::string shown = printable(name.text.substr(0, 80));
  throw Failure(
      ErrorCode::Undefined, name.range(), "unknown constant " + quote(name.text),
      hint.text().empty()
          ? fmt::format("a constant must be defined before its use; a label's addresses are .{0} and ${0}",
                        shown)
          : hint.text());
}

Value Values::literal(const ScopedText& number, const Field& field) {
  if (const auto decimal = parse_short_decimal(number.text)) return {*decimal, {}};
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
    throw Failure(ErrorCode::OutOfRange, number.range(),
                  field.out_of_range(shown.substr(1, shown.size() - 2)));
  }
  const std::uint64_t bits = negative ? 0 - *magnitude : *magnitude;
  if (!complement) return {static_cast<std::int64_t>(bits), {}};
  if (!field.holds(static_cast<std::int64_t>(bits))) return {static_cast<std::int64_t>(~bits), {}};
  const unsigned width = 8U * field.octets;
  return {field.min < 0 ? sign_extend(~bits, width)
                        : static_cast<std::int64_t>(~bits & (UINT64_MAX >> (64 - width))),
          {}};
}

Value Values::any_number(const ScopedText& operand, const Field& field) {
  const std::string_view text = operand.text;
  if (lexical::matches<tokens::Number>(text)) return literal(operand, field);
  if (text.empty()) throw Failure(ErrorCode::Operand, operand.location(), "expected a number");
  if (text.size() > 1 && (text[0] == '.' || text[0] == '$')) {
    return address(operand.after(1), text[0] == '.' ? Memory::Program : Memory::Data);
  }
  if (text[0] == '{' || text[0] == '\'') return whole_expression(operand);
  if (const LocalName* local = operand.scope->find(text); local != nullptr && !local->label) {
    return local->value ? *local->value : number(local->argument, field);
  }
  if (const Value* value = use_constant(operand)) return *value;
  if (lexical::matches<tokens::ManualHex>(text)) return hex_token(operand, field);
  if (lexical::matches<lexical::Name>(text)) unknown_constant(operand);
  throw Failure(
      ErrorCode::Operand, operand.range(), quote(text) + " is not a number",
      text.find_first_of("+-*/<>|&~", 1) != std::string_view::npos ? "an expression goes in braces" : "");
}

Value Values::address(const ScopedText& operand, Memory memory) {
  if (operand.text[0] == '{') {
    const std::optional<ScopedText> built = name_in_braces(operand);
    if (!built) return whole_expression(operand);
    return names_a_number(*built) ? whole_expression(*built) : address(*built, memory);
  }
  if (const LocalName* local = operand.scope->find(operand.text); local != nullptr && local->value)
    return *local->value;
  return builder_.address_of(labels_.refer(operand), memory);
}

Value Values::take_expression(ScopedText& text) {
  std::vector<Term> terms;
  Names names(*this, text);
  const ScopedText start = text;
  text = text.with(parse_expression(text.text, names, terms));
  names.compare_texts(terms);
  const std::string_view used = start.text.substr(0, start.text.size() - text.text.size());
  if (used.find('\'') != std::string_view::npos) warn_if_encoding_matters(start.with(used));
  const Value value = builder_.value_of(terms, start.with(trim(used)).range());
  if ((terms_used_ += value.terms.count) > limits::object_terms) {
    job_.diagnostics.error(
        ErrorCode::Limit, start.location(),
        fmt::format("this file's expressions with addresses have more than {} terms in all",
                    limits::object_terms));
    throw Abandoned{};
  }
  return value;
}

Value Values::whole_expression(ScopedText text) {
  const Value value = take_expression(text);
  if (!text.text.empty())
    throw Failure(ErrorCode::Syntax, text.range(),
                  "unexpected " + quote(text.text) + " after the expression");
  return value;
}

std::vector<StringUnit> Values::string(ScopedText literal) {
  warn_if_encoding_matters(literal);
  return unescape(literal.text, literal.location());
}

}  // namespace asmkit
