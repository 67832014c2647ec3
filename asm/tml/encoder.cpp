#include "asm/tml/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "asm/object_builder.hpp"
#include "asm/tml/name_recording.hpp"
#include "asm/tml/parser.hpp"
#include "base/text.hpp"
#include "isa/tml/variables.hpp"

// One TML statement, such as `a = b`, has many encodings, according to the kinds and widths of its operands.
// The encoder describes what a statement needs as a Request, and then finds the row of the table that fits.

namespace asmkit::tml {
namespace {

constexpr std::size_t longest_name = 32;

struct Variable {
  Type type = Type::Int;
  /// If it has a symbol, `offset` counts from there; otherwise it is the address.
  std::optional<SymbolId> symbol{};
  std::int64_t offset = 0;
  Location location{};

  [[nodiscard]] bool wide() const { return type != Type::Int; }
};

/// An instruction whose row in the table is yet to be found.
struct Request {
  /// The columns that the row must match.
  Form wanted;
  /// By the letters that the table uses for them.
  std::map<char, Value> operands{};
  std::optional<Variable> destination{};
};

Id operation_of(std::string_view assignment_operator) {
  if (assignment_operator == "=") return Id::Set;
  if (assignment_operator == "+=") return Id::Add;
  if (assignment_operator == "-=") return Id::Subtract;
  return assignment_operator == ">>=" ? Id::ShiftRight : Id::ShiftLeft;
}

/// For `=` with a pointer, a sign, a memory or a shift.
Id special_form_of(const Operand& to, const Operand& from) {
  if (to.is_pointer) return Id::Store;
  if (from.is_pointer) return Id::Load;
  if (from.negated) return Id::Negate;
  return to.space.empty() ? Id::Widen : Id::SetFar;
}

class Encoder {
 public:
  explicit Encoder(const AssembleJob& job)
      : job_(job),
        lost_(job),
        origin_(job.sources.add_origin({job.file, OriginKind::File, {}, 0})),
        builder_(job.isa, job.sources.file(job.file).name(), {origin_, 0}, job.options.record_lines,
                 job.diagnostics) {
    for (const Predefined& each : predefined)
      variables_[to_lower(each.name)] = {each.type, std::nullopt, each.address};
  }

  Object assemble() {
    const std::vector<Statement> statements = parse(job_, origin_, lost_);
    if (job_.names != nullptr) record_names(job_, origin_, statements);
    for (const Statement& statement : statements) {
      if (statement.kind == Statement::Kind::Label) label_names_.insert(to_lower(statement.word));
    }
    for (const Statement& statement : statements) {
      try {
        at_ = locate(statement.text).start;
        if (statement.kind == Statement::Kind::Label) define_label(statement.word);
        if (statement.kind == Statement::Kind::Declaration) declare(statement);
        if (statement.kind == Statement::Kind::Command) command(statement);
        if (statement.kind == Statement::Kind::Assignment) emit(assignment(statement));
      } catch (const Failure& failure) {
        report(failure.or_at(locate(statement.text)), statement);
      }
      if (job_.diagnostics.full()) break;
    }
    lost_.hide_from_linker(builder_.object());
    return std::move(builder_.object());
  }

 private:
  void report(const Failure& failure, const Statement& statement) {
    if (failure.code == ErrorCode::Undefined && lost_.includes(to_lower(job_.sources.text_of(failure.range))))
      return;
    const std::string hint = semicolon_hint(job_.sources, at_);
    job_.diagnostics.report(failure).hint(hint.empty() ? failure.hint : hint);
    // A declaration that fails, or a mistyped one, leaves its names undeclared.
    if (statement.kind == Statement::Kind::Declaration || failure.code == ErrorCode::UnknownWord ||
        statement.kind == Statement::Kind::Label)
      lost_.add_words_of(to_lower(statement.text));
  }

  [[nodiscard]] SourceRange locate(std::string_view part) const {
    return {{origin_, static_cast<std::uint32_t>(part.data() - job_.sources.file(job_.file).text().data())},
            part.size()};
  }
  [[noreturn]] void fail(ErrorCode code, std::string_view part, const std::string& message,
                         std::string hint = {}) const {
    throw Failure(code, locate(part), message, std::move(hint));
  }

  SymbolId symbol_named(const std::string& name) {
    const auto found = symbols_.find(name);
    return found != symbols_.end()
               ? found->second
               : symbols_[name] = builder_.add_symbol(job_.sources.keep(name), Binding::Global);
  }

  void check_new_name(std::string_view name) const {
    if (name.size() > longest_name)
      fail(ErrorCode::Limit, name, fmt::format("a name has at most {} characters", longest_name));
    const auto found = variables_.find(to_lower(name));
    if (found != variables_.end())
      fail(ErrorCode::Redefined, name,
           quote(name) +
               (found->second.location.known() ? " is a variable already" : " is a predefined variable"));
  }

  void define_label(std::string_view name) {
    check_new_name(name);
    builder_.define(symbol_named(to_lower(name)), locate(name));
    // The debugger and the map show the name as it was written.
    if (name != to_lower(name)) builder_.define(builder_.add_symbol(name, Binding::Local), at_);
  }

  void declare(const Statement& statement) {
    const Type type = declared_type(statement);
    for (const Operand& name : statement.operands) {
      check_new_name(name.text);
      if (digit_value(name.text[0]) < 10)
        fail(ErrorCode::Syntax, name.text, "a variable's name begins with a letter or '_'");
      if (symbols_.contains(to_lower(name.text)))
        fail(ErrorCode::Misplaced, name.text, quote(name.text) + " has been used as a label above",
             "declare a variable before its use");
      Variable variable{type, std::nullopt, name.address.empty() ? 0 : literal_bits(name.address, Type::Int),
                        locate(name.text).start};
      if (name.address.empty()) variable.symbol = symbol_named(typed_symbol(type, name.text));
      if (!variable.symbol)
        builder_.object().constants.push_back(
            {job_.sources.keep(fmt::format("{} {}", type_names[index_of(type)], name.text)),
             variable.offset});
      if (variable.symbol && !statement.is_extern) {
        builder_.define(builder_.add_symbol(name.text, Binding::Local), variable.location);
        builder_.define(*variable.symbol, variable.location);
        builder_.cells(Memory::Data, Bytes(variable.wide() ? 4 : 2), variable.location);
      }
      variables_[to_lower(name.text)] = variable;
    }
  }

  [[nodiscard]] bool is_variable(const Operand& operand) const {
    return operand.is_name && variables_.contains(to_lower(operand.text));
  }

  [[nodiscard]] Variable variable(const Operand& operand, bool may_be_negated = false) const {
    if (!is_variable(operand)) {
      SpellingHint hint(operand.text);
      const bool search = lost_.deserves_hint(to_lower(operand.text));
      for (auto each = variables_.begin(); each != variables_.end() && search; ++each)
        hint.consider(each->first);
      fail(ErrorCode::Undefined, operand.text, quote(operand.text) + " is not a declared variable",
           hint.text().empty() ? "one from another file needs 'extern int NAME;'" : hint.text());
    }
    if (operand.negated && !may_be_negated)
      fail(ErrorCode::Operand, operand.text, "only 'd = -s' can negate a variable");
    Variable found = variables_.at(to_lower(operand.text));
    if (operand.half == 0) return found;
    if (!found.wide())
      fail(ErrorCode::Type, operand.text, quote(operand.text) + " has 16 bits, and so no halves");
    return {Type::Int, found.symbol, found.offset + (operand.half == 'h' ? 1 : 0)};
  }

  Value address_of(const Variable& place, std::int64_t added = 0) {
    if (!place.symbol) return {place.offset + added, {}};
    const std::array terms = {
        Term{Op::Symbol, static_cast<std::uint8_t>(Memory::Data), static_cast<std::int64_t>(*place.symbol)},
        Term{Op::Number, 0, place.offset + added}, Term{Op::Add, 0, 0}};
    return builder_.value_of(terms, at_);
  }

  Value pointer(const Operand& operand) {
    if (variable(operand).wide())
      fail(ErrorCode::Type, operand.text, "an address is held in a variable of 16 bits");
    return address_of(variable(operand));
  }

  /// A number, or a label's address. A label may be all digits.
  Value immediate(const Operand& operand, Type type) {
    if (is_variable(operand) || operand.negated || operand.half != 0)
      fail(ErrorCode::Operand, operand.text, "expected a number or a label");
    if (!operand.is_name && !label_names_.contains(to_lower(operand.text))) return number(operand, type);
    if (type == Type::Fixed) fail(ErrorCode::Type, operand.text, "a fixed variable cannot take a label");
    return builder_.address_of(symbol_named(to_lower(operand.text)), Memory::Program);
  }

  [[nodiscard]] Value number(const Operand& operand, Type type) const {
    try {
      return {literal_bits(operand.text, type), {}};
    } catch (const Failure& failure) {
      fail(failure.code, operand.text, failure.what());
    }
  }

  void expect_operands(const Statement& statement, bool right, std::string_view form) const {
    if (!right)
      fail(ErrorCode::Operand, statement.word, fmt::format("{} takes {}", quote(statement.word), form));
  }

  void command(const Statement& statement) {
    const std::string name = to_lower(statement.word);
    const std::vector<Operand>& operands = statement.operands;
    if (name == ".word" || name == ".org") {
      expect_operands(statement, name == ".org" ? operands.size() == 1 : !operands.empty(),
                      name == ".org" ? "an address" : "one or more numbers");
      if (name == ".org") return begin_block(static_cast<Address>(number(operands[0], Type::Int).number));
      for (const Operand& operand : operands)
        builder_.cell(Memory::Program, immediate(operand, Type::Int), at_);
      return;
    }
    SpellingHint hint(name);
    const auto form = std::ranges::find_if(all_forms(), [&](const Form& each) {
      const std::string_view keyword = each.spelling.substr(0, each.spelling.find(' '));
      if (each.id > Id::Widen) return false;
      hint.consider(keyword);
      return to_lower(keyword) == name;
    });
    if (form == all_forms().end())
      fail(ErrorCode::UnknownWord, statement.word, "unknown statement " + quote(statement.word), hint.text());
    Request request{{0, form->id}};
    if (form->id == Id::Srb) {
      expect_operands(statement, operands.size() == 3 && !variable(operands[0]).wide(),
                      "a variable of 16 bits and two masks");
      request = {request.wanted,
                 {{'a', number(operands[1], Type::Int)}, {'o', number(operands[2], Type::Int)}},
                 variable(operands[0])};
    } else if (form->has('t')) {
      transfer(statement, request);
    } else {
      expect_operands(statement, operands.empty(), "no operand");
    }
    emit(request);
  }

  void begin_block(Address address) {
    builder_.open_section(job_.sources.keep(fmt::format("block{}", builder_.object().sections.size())), at_);
    builder_.section().address.program = address;
  }

  void transfer(const Statement& statement, Request& request) {
    const std::vector<Operand>& operands = statement.operands;
    const bool may_test = request.wanted.id != Id::Calls;
    expect_operands(statement, operands.size() == 1 || (may_test && operands.size() == 3),
                    may_test ? "a target, and perhaps a variable and a condition" : "only a target");
    if (is_variable(operands[0])) request.operands['p'] = pointer(operands[0]);
    if (!is_variable(operands[0])) request.operands['t'] = immediate(operands[0], Type::Int);
    if (operands.size() == 1) return;
    const auto* condition = std::ranges::find(conditions, to_lower(operands[2].text),
                                              [](const Condition& each) { return to_lower(each.name); });
    if (condition == conditions.end())
      fail(ErrorCode::UnknownWord, operands[2].text, "unknown condition " + quote(operands[2].text),
           "there are EQ, NEQ, LT, LEQ, GT and GEQ");
    request.operands['v'] = address_of(variable(operands[1]));
    request.wanted.wide = variable(operands[1]).wide();
    request.wanted.condition = condition->name;
  }

  void through_pointer(const Operand& operand, Request& request) {
    const auto* space = std::ranges::find(spaces, to_lower(operand.space));
    if (space == spaces.end())
      fail(ErrorCode::UnknownWord, operand.space, "unknown memory " + quote(operand.space),
           "there are pm, dm and spi");
    request.wanted.space = *space;
    request.wanted.increments = operand.increments;
    request.operands['p'] = pointer(operand);
  }

  /// For a store through a pointer, where no variable gives the width. A number has 32 bits if it needs them,
  /// or is written with more than four hex digits.
  [[nodiscard]] Type type_of(const Operand& source) const {
    if (source.is_name) return is_variable(source) ? variable(source).type : Type::Int;
    if (source.text.find('.') != std::string_view::npos) return Type::Fixed;
    const std::int64_t value = number(source, Type::Long).number;
    const std::size_t hex = source.text.find_first_of("xX");
    const bool narrow = source.text.starts_with('-')
                            ? sign_extend(static_cast<std::uint64_t>(value), 32) >= INT16_MIN
                            : value <= UINT16_MAX;
    return narrow && (hex == std::string_view::npos || source.text.size() - hex <= 5) ? Type::Int
                                                                                      : Type::Long;
  }

  Request assignment(const Statement& statement) {
    const Operand& to = statement.operands[0];
    const Operand& from = statement.operands[1];
    Request request{{0, operation_of(statement.word)}};
    Id& id = request.wanted.id;
    const int special = (to.space.empty() ? 0 : 1) + (from.is_pointer ? 1 : 0) +
                        (statement.operands.size() == 3 ? 1 : 0) + (from.negated ? 1 : 0);
    if (special > (id == Id::Set ? 1 : 0))
      fail(ErrorCode::Operand, statement.text, "TML has no instruction of this form");
    if (!to.is_pointer) request.destination = variable(to);
    const Type type = to.is_pointer ? type_of(from) : request.destination->type;
    request.wanted.wide = type != Type::Int;
    if (to.is_pointer || from.is_pointer) through_pointer(to.is_pointer ? to : from, request);
    if (!to.is_pointer && !to.space.empty() && to_lower(to.space) != "dm")
      fail(ErrorCode::Operand, to.space, "a variable lies in 'dm'");
    if (special > 0) id = special_form_of(to, from);

    if (id == Id::ShiftLeft || id == Id::ShiftRight || id == Id::Widen)
      request.operands['n'] = number(statement.operands.back(), Type::Int);
    if (id == Id::ShiftLeft || id == Id::ShiftRight || id == Id::Load) return request;
    if (!is_variable(from) && id != Id::Negate && id != Id::Widen) {
      if (!from.is_name && label_names_.contains(to_lower(from.text))) {
        job_.diagnostics
            .warn(Warning::NumericLabel, locate(from.text),
                  quote(from.text) + " is taken for a number here, not for the label of that name")
            .hint("put a letter in the label's name");
      }
      request.operands['i'] = from.is_name ? immediate(from, type) : number(from, type);
      return request;
    }
    const Variable source = variable(from, true);
    if (id == Id::Widen && (source.wide() || !request.wanted.wide))
      fail(ErrorCode::Type, from.text, "'d = s << n' takes 16 bits to 32");
    if (id != Id::Widen && source.wide() != request.wanted.wide) {
      fail(ErrorCode::Type, from.text,
           fmt::format("{} has {} bits, and the destination has {}", quote(from.text),
                       source.wide() ? 32 : 16, source.wide() ? 16 : 32),
           source.wide() ? "name a half, with (L) or (H)" : "'d = s << 0' widens");
    }
    request.operands['s'] = address_of(source);
    return request;
  }

  void emit(Request request) {
    const Form& wanted = request.wanted;
    const Form& form = *std::ranges::find_if(all_forms(), [&](const Form& each) {
      return std::tie(each.id, each.wide, each.condition, each.space, each.increments) ==
                 std::tie(wanted.id, wanted.wide, wanted.condition, wanted.space, wanted.increments) &&
             std::ranges::all_of(each.operands, [&](char letter) {
               return letter == 'd' || request.operands.contains(letter);
             });
    });
    Value first{form.word, {}};
    if (form.packed == Packed::Count) {
      const Field range{"shift count", 0, 2, 0, form.largest_count, {}};
      if (!range.holds(request.operands['n'].number))
        throw Failure(
            ErrorCode::OutOfRange,
            range.complaint(sign_extend(static_cast<std::uint64_t>(request.operands['n'].number), 16)));
      first.number += request.operands['n'].number;
    } else if (form.packed == Packed::Destination) {
      // The opcode holds a short form of the address. The linker keeps all declared variables in one page, so
      // that form is the address plus a constant.
      const Address near = request.destination->symbol ? job_.isa.memories.data.origin
                                                       : static_cast<Address>(request.destination->offset);
      const auto packed = short_address(near);
      if (!packed)
        throw Failure(ErrorCode::OutOfRange, fmt::format("the address 0x{:04X} has no short form", near),
                      "only 'd,dm = ...' can set it");
      first = address_of(*request.destination, form.word + *packed - static_cast<std::int64_t>(near));
    }
    if (request.destination) request.operands['d'] = address_of(*request.destination);
    std::vector<Value> words = {first};
    for (const char letter : form.operands) {
      const Value& value = request.operands[letter];
      words.push_back(letter == 'i' && value.known() ? Value{value.number & UINT16_MAX, {}} : value);
      if (letter == 'i' && form.wide) words.push_back({value.number >> 16, {}});
    }
    builder_.instruction(
        words, form.id != Id::End && form.id != Id::Ret && (form.id != Id::Goto || form.has('v')), at_);
  }

  const AssembleJob& job_;
  LostNames lost_;
  OriginId origin_;
  ObjectBuilder builder_;
  Location at_;
  // Letter case means nothing, so all keys are in lower case.
  std::map<std::string, Variable> variables_;
  std::map<std::string, SymbolId> symbols_;
  std::set<std::string> label_names_;
};

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  try {
    return Encoder(job).assemble();
  } catch (const Abandoned&) {
    return std::nullopt;
  }
}

}  // namespace asmkit::tml
