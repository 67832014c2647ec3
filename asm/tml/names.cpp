#include "asm/tml/names.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/tml/predefined.hpp"
#include "isa/tml/variables.hpp"

namespace asmkit::tml {
namespace {

void refuse_axis_or_bits(const Operand& operand) {
  if (!operand.axis.empty()) {
    operand.axis.fail(ErrorCode::Operand, "another axis's variable cannot stand here",
                      "there are '[5]d = s', 'd = [5]s' and '[5]{statement;}'");
  }
  if (!operand.bits.empty())
    operand.fail(ErrorCode::Operand, "only 'd = IN(...)' and 'OUT(...) = s' have such a list");
}

}  // namespace

Names::Names(const AssembleJob& job, ObjectBuilder& builder, const LostNames& lost,
             std::span<const Statement> statements)
    : job_(job), builder_(builder), lost_(lost) {
  for (const Predefined& each : predefined)
    predefined_[to_lower(each.name)] = {each.type, {each.address, {each.name}}};
  for (const Statement& statement : statements) {
    if (statement.kind == Statement::Kind::Label) label_names_.insert(to_lower(statement.word.text));
  }
}

SymbolId Names::symbol_named(const std::string& name) {
  const auto found = symbols_.find(name);
  return found != symbols_.end()
             ? found->second
             : symbols_[name] = builder_.add_symbol(job_.sources.keep(name), Binding::Global);
}

void Names::check_new_name(const Token& name) const {
  if (name.text.size() > longest_name)
    name.fail(ErrorCode::Limit, fmt::format("a name has at most {} characters", longest_name));
  if (declared_.contains(to_lower(name.text)))
    name.fail(ErrorCode::Redefined, quote(name.text) + " is a variable already");
}

void Names::warn_if_hiding(const Token& name, const Variable* declared) {
  const auto found = predefined_.find(to_lower(name.text));
  if (found == predefined_.end()) return;
  const Quantity& hidden = found->second.address;
  if (declared != nullptr && !declared->address.symbol && declared->address.number == hidden.number) return;
  job_.diagnostics
      .warn(Warning::HiddenName, name.range(),
            fmt::format("{} hides the drive's predefined variable {}, at 0x{:04X}", quote(name.text),
                        hidden.token.text, hidden.number))
      .hint(declared != nullptr ? "to use the drive's, remove this declaration; otherwise choose another name"
                                : "rename the label: in other sources this name means the drive's variable");
}

void Names::define_label(const Token& name) {
  check_new_name(name);
  const SymbolId label = symbol_named(to_lower(name.text));
  if (builder_.symbol(label).defined()) {
    Symbol first = builder_.symbol(label);
    first.name = name.text;
    return builder_.report_redefinition(first, name.range());
  }
  warn_if_hiding(name, nullptr);
  const auto define = [&](SymbolId id) {
    builder_.define(id, name.range());
    label_symbols_.push_back(id);
  };
  define(label);
  // The debugger and the map show the name as it was written.
  if (name.text != to_lower(name.text)) define(builder_.add_symbol(name.text, Binding::Local));
}

void Names::declare(const Statement& declaration) {
  const Type type = declared_type(declaration);
  for (const Operand& name : declaration.operands) {
    check_new_name(name);
    if (digit_value(name.text[0]) < 10)
      name.fail(ErrorCode::Syntax, "a variable's name begins with a letter or '_'");
    if (symbols_.contains(to_lower(name.text)))
      name.fail(ErrorCode::Misplaced, quote(name.text) + " has been used as a label above",
                "declare a variable before its use");
    Variable variable{type, {0, name.token()}};
    if (name.address.empty()) {
      const SymbolId symbol = symbol_named(typed_symbol(type, name.text));
      variable.address.symbol = symbol;
      if (!declaration.is_extern) {
        builder_.define(builder_.add_symbol(name.text, Binding::Local), name.at);
        builder_.define(symbol, name.at);
        builder_.cells(Memory::Data, Bytes(variable.wide() ? 4 : 2), name.at);
      }
    } else {
      variable.address.number = number_of(name.address, Type::Int).number;
      builder_.object().constants.push_back(
          {job_.sources.keep(fmt::format("{} {}", type_names[index_of(type)], name.text)),
           variable.address.number});
    }
    warn_if_hiding(name, &variable);
    declared_[to_lower(name.text)] = variable;
  }
}

void Names::finish() {
  // The builder takes a label for one of data if a declaration stands next to it.
  for (const SymbolId label : label_symbols_) builder_.symbol(label).memory = Memory::Program;
}

bool Names::is_variable(const Operand& operand) const {
  if (!operand.is_name) return false;
  const std::string name = to_lower(operand.text);
  const bool could_be_label = operand.half == 0 && label_names_.contains(name);
  return declared_.contains(name) || (predefined_.contains(name) && !could_be_label);
}

bool Names::is_label(const Token& name) const { return label_names_.contains(to_lower(name.text)); }

bool Names::is_product(const Operand& operand) const {
  return operand.half == 0 && to_lower(operand.text) == "prod" && !declared_.contains("prod");
}

std::string Names::spelling_hint(const Token& name) const {
  SpellingHint hint(name.text);
  if (lost_.deserves_hint(to_lower(name.text))) {
    for (const auto* variables : {&predefined_, &declared_}) {
      for (const auto& entry : *variables) hint.consider(entry.second.address.token.text);
    }
  }
  return hint.text().empty() ? "one from another file needs 'extern int NAME;'" : hint.text();
}

Variable Names::variable(const Operand& operand) const {
  refuse_axis_or_bits(operand);
  const std::string name = to_lower(operand.text);
  const bool is_declared = declared_.contains(name);
  if (!is_declared && !predefined_.contains(name))
    operand.fail(ErrorCode::Undefined, quote(operand.text) + " is not a declared variable",
                 spelling_hint(operand));
  if (operand.negated) operand.fail(ErrorCode::Operand, "only 'd = -s' can negate a variable");
  Variable found = (is_declared ? declared_ : predefined_).at(name);
  found.address.token = {operand.text, operand.at};
  if (operand.half == 0) return found;
  if (!found.wide()) operand.fail(ErrorCode::Type, quote(operand.text) + " has 16 bits, and so no halves");
  if (operand.half == 'h') ++found.address.number;
  found.may_be_narrow = !is_declared && name == "prod";
  if (!found.may_be_narrow) found.type = Type::Int;
  return found;
}

Quantity Names::variable(const Operand& operand, bool wide) const {
  const Variable found = variable(operand);
  if (found.suits(wide)) return found.address;
  operand.fail(ErrorCode::Type,
               fmt::format("{} has {} bits, and this takes a variable of {}", quote(operand.text),
                           wide ? 16 : 32, wide ? 32 : 16),
               wide ? "" : "name a half, with (L) or (H)");
}

Quantity Names::pointer(const Operand& operand) const {
  const Variable found = variable(operand);
  if (!found.suits(false)) operand.fail(ErrorCode::Type, "an address is held in a variable of 16 bits");
  return found.address;
}

Quantity Names::immediate(const Operand& operand, Type type) {
  refuse_axis_or_bits(operand);
  if (is_variable(operand) || operand.negated || operand.half != 0)
    operand.fail(ErrorCode::Operand, "expected a number or a label");
  if (!operand.is_name && !is_label(operand)) return number_of(operand, type);
  if (type == Type::Fixed && !is_label(operand)) return variable(operand).address;  // it is not declared
  if (type == Type::Fixed) operand.fail(ErrorCode::Type, "a fixed variable cannot take a label");
  return {0, operand.token(), symbol_named(to_lower(operand.text)), Memory::Program};
}

}  // namespace asmkit::tml
