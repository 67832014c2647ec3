#include "emu/debugger/queries.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/expression_parser.hpp"
#include "base/fixed_point.hpp"
#include "base/lexical.hpp"
#include "base/text.hpp"
#include "emu/fitting.hpp"

namespace asmkit {
namespace {

constexpr std::string_view no_such_word_now = "no word has that name just now";

/// The operands that only a target with typed variables has.
namespace typed {

namespace peg = tao::pegtl;

struct Literal : peg::seq<peg::digit, peg::star<lexical::NameCharacter>> {};
struct Part : peg::seq<peg::opt<peg::one<'$'>>, peg::identifier, peg::one<'('>, peg::alpha, peg::one<')'>> {};

}  // namespace typed

NumberType type_of(const TypedVariable& variable) {
  return {variable.is_fixed_point ? NumberType::Kind::FixedPoint : NumberType::Kind::Integer, variable.bits};
}

std::string spell_as(const NumberType& type, std::int64_t value) {
  return type.is_fixed_point() ? fixed_point_text(value) : std::to_string(value);
}

}  // namespace

std::string label_hint(const DebugInfo& debug, std::string_view name) {
  if (debug.symbols.empty())
    return "this image has no labels; debug the source, or an ELF image that is not stripped";
  SpellingHint hint(name);
  for (const ImageSymbol& symbol : debug.symbols) hint.consider(symbol.name);
  for (const NamedValue& constant : debug.constants) hint.consider(constant.name);
  return hint.text();
}

/// Tells the expression parser what each name means in the debugger.
class Query::Names final : public ExpressionNames {
 public:
  Names(Query& query, const Inspector& inspector, const Machine& machine,
        std::optional<std::int64_t> last_result)
      : query_(query), debug_(inspector.labels(machine)), machine_(machine), last_result_(last_result) {}

  void append_name(std::string_view name, std::vector<Term>& terms) override {
    if (name.starts_with('@')) return append_word(name.substr(1), terms);
    if (terms.empty() && name == "pc") query_.memory_ = Memory::Program;
    const ImageSymbol* symbol = debug_.find_symbol(name);
    // Programs used the name `cycles` before it was a register's, and they keep it.
    const bool programs_own = name == "cycles" && (symbol != nullptr || !debug_.values_of(name).empty());
    if (const auto variable = machine_.variable(name); variable && !programs_own)
      operand_types[terms.size()] = type_of(*variable);
    if (machine_.has_register(name) && !programs_own) return read({std::string(name)}, terms);
    if (symbol == nullptr && debug_.values_of(name).empty() && is_word(name)) return append_word(name, terms);
    if (symbol == nullptr) return append_constant(name, terms);
    // As in C, a variable's name is its value and a routine's is its address.
    if (symbol->memory == Memory::Program) return append_address(".", name, terms);
    append_address("$", name, terms);
    append_subscript("data", terms, terms.size() - 1);
    query_.readings_.back().spelling = name;
    query_.readings_.back().is_variable = true;
    query_.memory_.reset();
  }

  void append_address(std::string_view sigil, std::string_view name, std::vector<Term>& terms) override {
    if (sigil == "$" && name.empty()) return append_last_result(terms);
    if (const auto variable = machine_.variable(name); variable && sigil == "$")
      return terms.push_back({Op::Number, 0, static_cast<std::int64_t>(variable->address)});
    const ImageSymbol* symbol = debug_.find_symbol(name);
    if (symbol == nullptr && sigil == "$" && machine_.has_register(name)) return append_name(name, terms);
    if (symbol == nullptr) unknown(name);
    // On a target with one memory, a label has one address.
    const bool has_data_memory = query_.isa_->memories.data.usual_cells != 0;
    const Memory memory = sigil == "." || !has_data_memory ? Memory::Program : Memory::Data;
    if (terms.empty()) query_.memory_ = memory;
    terms.push_back({Op::Number, 0, static_cast<std::int64_t>(symbol->address[memory])});
  }

  void append_subscript(std::string_view name, std::vector<Term>& terms, std::size_t first) override {
    // Where each cell is an octet, u16[...] and u32[...] read several as one number.
    const bool of_octets = query_.isa_->cell_octets(Memory::Data) == 1;
    Address cells = 1;
    if (of_octets && name == "u16") cells = 2;
    if (of_octets && name == "u32") cells = 4;
    if (name != "data" && name != "program" && cells == 1)
      throw Failure(
          ErrorCode::Undefined, quote(name) + " is no memory",
          of_octets ? "there are data[...], u16[...] and u32[...]" : "there are data[...] and program[...]");
    const auto start = terms.begin() + static_cast<std::ptrdiff_t>(first);
    Reading reading{"",
                    name == "program" ? Memory::Program : Memory::Data,
                    {start, terms.end()},
                    cells,
                    std::string(name)};
    terms.resize(first);
    operand_types.erase(operand_types.lower_bound(first), operand_types.end());
    read(std::move(reading), terms);
  }

  std::size_t append_own_operand(std::string_view rest, std::vector<Term>& terms) override {
    const std::span<const RegisterName> registers = machine_.register_names();
    if (std::ranges::count(registers, RegisterName::Kind::Variables, &RegisterName::kind) == 0) return 0;
    if (const std::string_view literal = lexical::prefix<typed::Literal>(rest); !literal.empty())
      return append_literal(literal, terms) ? literal.size() : 0;
    const std::string_view part = lexical::prefix<typed::Part>(rest);
    if (part.empty()) return 0;
    const std::string_view name = part.substr(part[0] == '$' ? 1 : 0);
    if (!machine_.variable(name))
      throw Failure(ErrorCode::Undefined, "there is no " + quote(name),
                    "a variable of 32 bits has the halves (L) and (H)");
    if (name == part) {
      append_name(name, terms);
    } else {
      append_address("$", name, terms);
    }
    return part.size();
  }

  [[nodiscard]] Location locate(std::string_view /*part*/) const override { return {}; }

  /// By index in the terms.
  std::map<std::size_t, NumberType> operand_types;

 private:
  [[nodiscard]] bool is_word(std::string_view name) const {
    return std::ranges::any_of(debug_.word_names.stacks, [name](const std::vector<NamedWord>& stack) {
      return std::ranges::count(stack, name, &NamedWord::name) > 0;
    });
  }

  void append_word(std::string_view name, std::vector<Term>& terms) {
    if (is_word(name)) return read({.register_name = "@" + std::string(name), .is_named_word = true}, terms);
    SpellingHint hint(name);
    for (const std::vector<NamedWord>& stack : debug_.word_names.stacks) {
      for (const NamedWord& word : stack) hint.consider(word.name);
    }
    throw Failure(ErrorCode::Undefined, "no word is named " + quote(name), hint.text());
  }

  /// False for a decimal integer, which needs no type.
  bool append_literal(std::string_view literal, std::vector<Term>& terms) {
    std::optional<std::int64_t> value;
    const bool has_point = literal.find('.') != std::string_view::npos;
    if (has_point) {
      value = parse_scaled(literal, fixed_point_one);
    } else if (const auto bits = parse_unsigned(literal); bits && literal.find_first_of("xXhHbB") == 1) {
      value = static_cast<std::int64_t>(*bits);
    }
    if (!value) return false;
    operand_types[terms.size()] = {has_point ? NumberType::Kind::FixedPoint : NumberType::Kind::Bits};
    terms.push_back({Op::Number, 0, *value});
    return true;
  }

  void append_last_result(std::vector<Term>& terms) const {
    if (!last_result_)
      throw Failure(ErrorCode::Undefined, "'$' is the number that the last 'call' left, and there is none");
    query_.last_result_ = last_result_;
    terms.push_back({Op::Number, 0, *last_result_});
  }

  void append_constant(std::string_view name, std::vector<Term>& terms) const {
    const std::vector<std::int64_t> values = debug_.values_of(name);
    if (values.empty()) unknown(name);
    if (values.size() > 1)
      throw Failure(ErrorCode::Ambiguous, quote(name) + " has different values in different places");
    terms.push_back({Op::Number, 0, values[0]});
  }

  void read(Reading reading, std::vector<Term>& terms) {
    terms.push_back({Op::Symbol, 0, std::ssize(query_.readings_)});
    query_.readings_.push_back(std::move(reading));
  }

  [[noreturn]] void unknown(std::string_view name) const {
    const std::string hint = debug_.symbols.empty() ? "" : label_hint(debug_, name);
    throw Failure(ErrorCode::Undefined, "there is no label, constant or register " + quote(name),
                  hint.empty() ? "the registers are " + describe_registers(machine_.register_names()) : hint);
  }

  Query& query_;
  const DebugInfo& debug_;
  const Machine& machine_;
  std::optional<std::int64_t> last_result_;
};

Query::Query(std::string_view text, const Inspector& inspector, const Machine& machine,
             std::optional<std::int64_t> last_result)
    : text_(trim(text)), isa_(inspector.image().isa), inspector_(&inspector) {
  Names names(*this, inspector, machine, last_result);
  const std::string_view rest = parse_expression(text_, names, terms_);
  if (!rest.empty())
    throw Failure(ErrorCode::Syntax, "unexpected " + quote(rest) + " after the expression",
                  rest[0] == '=' ? "a comparison is written ==" : "");
  if (!names.operand_types.empty()) type_ = apply_types(terms_, names.operand_types);
}

std::string Query::spell(std::int64_t value) const { return spell_as(type_, value); }

std::int64_t Query::convert(std::int64_t value, const Query& target) const {
  if (!target.type_.is_fixed_point()) {
    if (!type_.is_fixed_point()) return value;
    if (value % fixed_point_one == 0) return value / fixed_point_one;
    throw Failure(ErrorCode::Type,
                  fmt::format("{} takes an integer, not {}", quote(target.text_), spell(value)));
  }
  if (type_.kind == NumberType::Kind::Bits) return value;
  const unsigned bits = target.type_.bits - (type_.is_fixed_point() ? 0 : fraction_bits);
  if (target.type_.bits != 0 && sign_extend(static_cast<std::uint64_t>(value), bits) != value)
    throw Failure(ErrorCode::OutOfRange,
                  fmt::format("{} does not fit in {}", spell(value), quote(target.text_)));
  return type_.is_fixed_point() ? value : value << fraction_bits;
}

Evaluated Query::evaluate(const Machine& machine, CoreIndex core) const {
  return evaluate(terms_, machine, core);
}

std::optional<std::string> Query::register_of(const Reading& reading, const Machine& machine,
                                              CoreIndex core) const {
  if (!reading.is_named_word) return reading.register_name;
  const std::span<const NamedWord> words = inspector_->named_words(machine, core);
  const auto word =
      std::ranges::find(words, std::string_view(reading.register_name).substr(1), &NamedWord::name);
  if (word == words.end()) return std::nullopt;
  return fmt::format("s{}", word->depth);
}

Evaluated Query::evaluate(Expression expression, const Machine& machine, CoreIndex core) const {
  return asmkit::evaluate(expression, [&](const Term& term) -> Evaluated {
    const Reading& reading = readings_[static_cast<std::size_t>(term.value)];
    if (reading.address.empty()) {
      const std::optional<std::string> name = register_of(reading, machine, core);
      if (!name) return {0, no_such_word_now};
      const auto value = machine.read_register(core, *name);
      return value ? Evaluated{*value, {}} : Evaluated{0, "that register holds nothing just now"};
    }
    const Evaluated address = evaluate(reading.address, machine, core);
    if (!address.ok()) return address;
    auto cell = machine.cell(core, reading.memory, static_cast<Address>(address.value));
    if (!cell) return {0, "that address is outside the memory"};
    for (Address i = 1; i < reading.cells; ++i)
      *cell |= machine.cell(core, reading.memory, static_cast<Address>(address.value) + i).value_or(0)
               << (8 * i);
    const auto bits = static_cast<unsigned>(8 * isa_->cell_octets(reading.memory));
    return {bits > 8 ? sign_extend(*cell, bits) : static_cast<std::int64_t>(*cell), {}};
  });
}

std::optional<std::vector<Address>> Query::cells_read(const Machine& machine, CoreIndex core) const {
  std::vector<Address> cells;
  for (const Reading& reading : readings_) {
    if (reading.address.empty()) return std::nullopt;
    const Evaluated address = evaluate(reading.address, machine, core);
    for (Address i = 0; address.ok() && reading.memory == Memory::Data && i < reading.cells; ++i)
      cells.push_back(static_cast<Address>(address.value) + i);
  }
  return cells;
}

std::string Query::findings(const Machine& machine, CoreIndex core) const {
  std::vector<std::string> found;
  if (last_result_) found.push_back(fmt::format("$ is {}", *last_result_));
  for (std::size_t index = 0; index < readings_.size(); ++index) {
    const Reading& reading = readings_[index];
    const Term term{Op::Symbol, 0, static_cast<std::int64_t>(index)};
    const Evaluated value = evaluate(Expression(&term, 1), machine, core);
    if (!value.ok()) continue;
    std::string name = reading.address.empty() ? reading.register_name : reading.spelling;
    if (!reading.address.empty() && !reading.is_variable)
      name += fmt::format("[0x{:x}]", evaluate(reading.address, machine, core).value);
    const auto variable = machine.variable(reading.register_name);
    std::string finding = fmt::format("{} is {}", printable(name),
                                      spell_as(variable ? type_of(*variable) : NumberType{}, value.value));
    if (std::ranges::count(found, finding) == 0) found.push_back(std::move(finding));
  }
  return joined(found, ", ", std::identity{});
}

std::function<void(Machine&)> Query::assignment(const Machine& machine, CoreIndex core,
                                                std::int64_t value) const {
  if (terms_.size() != 1 || terms_[0].op != Op::Symbol) {
    throw Failure(ErrorCode::Type, quote(text_) + " is no register, variable or cell",
                  "for the word at an address, write *ADDRESS");
  }
  const Reading& reading = readings_[static_cast<std::size_t>(terms_[0].value)];
  if (reading.address.empty()) {
    const std::optional<std::string> held_in = register_of(reading, machine, core);
    if (!held_in) throw Failure(ErrorCode::Undefined, std::string(no_such_word_now));
    return [core, value, name = *held_in](Machine& changed) { changed.write_register(core, name, value); };
  }
  const Evaluated address = evaluate(reading.address, machine, core);
  if (!address.ok()) throw Failure(ErrorCode::Arithmetic, std::string(address.problem));
  const auto cell_bits = static_cast<unsigned>(8 * isa_->cell_octets(reading.memory));
  const std::uint64_t bits = fitted_to(cell_bits * static_cast<unsigned>(reading.cells), value);
  return [core, bits, first = static_cast<Address>(address.value), memory = reading.memory,
          cells = reading.cells](Machine& changed) {
    if (cells == 1) return changed.write_cell(core, memory, first, bits);
    for (Address i = 0; i < cells; ++i)
      changed.write_cell(core, memory, first + i, (bits >> (8 * i)) & UINT8_MAX);
  };
}

}  // namespace asmkit
