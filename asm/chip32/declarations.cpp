#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"

// The statements that give a name its meaning.

namespace asmkit::chip32 {

void Pass::define_label(std::string_view name) {
  const auto* earlier = std::get_if<LabelDefinition>(&statement_->meaning);
  if (earlier != nullptr) {
    Entry& named = names_.entry(earlier->entry);
    if (names_.is_in_present_scope(named)) return define_constant(named, name, pc(), true);
  }
  const EntryId id = names_.declare(name);
  Entry& named = names_.entry(id);
  if (!statement_->has_braces && names_.is_in_present_scope(named)) statement_->meaning = LabelDefinition{id};
  define_constant(named, name, pc(), true);
}

void Pass::define_constant(Entry& named, std::string_view name, std::int64_t value, bool is_label) {
  const std::optional<Entry::Constant>& old = named.constant;
  const std::size_t id = old ? old->id : names_.new_id();
  const bool is_anonymous = name[0] == '+' || name[0] == '-';
  if (!is_anonymous) record_definition(is_label ? NameKind::Label : NameKind::Constant, name, id, value);
  if (old && old->pass == number_) {
    if (!last()) return;
    Diagnostic& error = job_.diagnostics.error(ErrorCode::Redefined, locate(name),
                                               quote(named.full()) + " is already defined");
    if (old->location.known()) error.note(old->location, "the first definition is here");
    if (old->location.offset == at_.offset) error.hint("for a label of each call's own, put {#} in its name");
    return;
  }
  if (old && old->used_early && old->value != value && !job_.diagnostics.failed()) {
    Diagnostic& error =
        job_.diagnostics.error(ErrorCode::Cycle, locate(name),
                               fmt::format("{} was used above as {:#x}, but is {:#x} in the second pass",
                                           quote(named.full()), old->value, value));
    error.hint(grown_at_.known() ? "define a constant that needs a long immediate before its first use"
                                 : "define what it depends on before it");
    if (grown_at_.known()) error.note(grown_at_, "this instruction has grown");
  }
  named.constant = {value, at_, number_, false, is_label, id};
  if (!last() || !job_.options.record_lines || is_anonymous) return;
  const std::string_view full =
      named.scope->scope == nullptr ? named.last_part : job_.sources.keep(named.full());
  // Some labels are kept as constants. After `base`, a label's value is not its offset in the image. And the
  // debugger would take a label in a macro for the name of all the code after the call.
  if (!is_label || base_ != 0 || expansion_ != OriginId::None) return constants_.push_back({full, value});
  Symbol& symbol = labels_.emplace_back();
  symbol.name = full;
  symbol.section = SectionId{0};
  symbol.offset.program = static_cast<Offset>(offset_);
  symbol.location = at_;
}

void Pass::assign(std::string_view name, std::string_view expression) {
  const std::int64_t assigned = value(expression, pc());
  auto* variable = names_.variable(name);
  if (variable == nullptr && names_.constant(name) != nullptr)
    throw Failure(ErrorCode::Redefined, locate(name), quote(name) + " is a constant, and cannot be assigned");
  if (variable == nullptr) throw Failure(ErrorCode::Undefined, locate(name), quote(name) + " is no variable");
  record_reference(NameKind::Variable, name, variable->id);
  variable->value = assigned;
}

bool Pass::declare(std::string_view keyword, std::string_view rest, Level level) {
  if (keyword == "array") {
    declare_array(rest, level);
    return true;
  }
  const bool is_text = keyword == "define";
  const bool is_function = keyword == "expression";
  if (keyword != "constant" && keyword != "variable" && keyword != "evaluate" && !is_text && !is_function)
    return false;

  // The whole form is `name(list) = text`.
  const std::string_view name = lexical::prefix<grammar::Name>(rest);
  rest = trim(rest.substr(name.size()));
  const std::string_view list = lexical::prefix<grammar::Arguments>(rest);
  rest.remove_prefix(list.size());
  const std::size_t equals = lexical::prefix<grammar::Assigns>(rest).size();
  std::string_view text = rest.substr(equals);

  bool well_formed = equals > 0 && (is_text || list.empty() != is_function);
  if (rest.empty()) well_formed = list.empty() ? is_text || keyword == "variable" : !is_text && !is_function;
  if (name.empty() || !well_formed) {
    program_.lost.add_words_of(name);
    throw Failure(ErrorCode::Syntax, whole_statement(),
                  fmt::format("expected '{} name{} = ...'", keyword, is_function ? "(parameters)" : ""));
  }

  if (is_function || (is_text && !list.empty() && !trim(inside(list)).empty())) {
    declare_formula(is_text ? Formula::Kind::Text : Formula::Kind::Expression, name, inside(list), text,
                    level);
    return true;
  }
  if (is_text) {
    record_definition(NameKind::Constant, name, names_.set_text(name, std::string(text), level));
    return true;
  }
  if (rest.empty()) text = list.empty() ? "0" : trim(inside(list));
  std::int64_t number = 0;
  try {
    number = value(text, pc());
  } catch (const Failure& failure) {
    report(failure);  // it is defined all the same, so that its uses add no errors
  }
  if (keyword == "constant") {
    define_constant(name, number, false);
  } else if (keyword == "variable") {
    record_definition(NameKind::Variable, name, names_.set_variable(name, number, level));
  } else {
    record_definition(NameKind::Constant, name, names_.set_text(name, std::to_string(number), level), number);
  }
  return true;
}

void Pass::declare_formula(Formula::Kind kind, std::string_view name, std::string_view parameters,
                           std::string_view body, Level level) {
  count_octets(body.size());
  Formula formula{kind, read_parameters(parameters), job_.sources.keep(std::string(body))};
  record_definition(kind == Formula::Kind::Text ? NameKind::Constant : NameKind::Function, name,
                    names_.set_formula(name, std::move(formula), level));
}

void Pass::declare_array(std::string_view rest, Level level) {
  const std::string_view size = lexical::prefix<grammar::Index>(rest);
  rest = trim(rest.substr(size.size()));
  const std::string_view name = lexical::prefix<grammar::Name>(rest);
  rest.remove_prefix(name.size());
  const std::size_t equals = lexical::prefix<grammar::Assigns>(rest).size();
  try {
    if (size.empty() || name.empty() || (equals == 0 && !rest.empty()))
      throw Failure(ErrorCode::Syntax, whole_statement(),
                    "expected 'array[size] name' or 'array[size] name = ...'");
    constexpr auto most = static_cast<std::int64_t>(limits::expansions);
    const auto count = static_cast<std::size_t>(value_within(trim(inside(size)), "size", 0, most));
    count_octets(count * sizeof(std::int64_t));
    split_list(rest.substr(equals), items_);
    if (items_.size() > count) {
      throw Failure(ErrorCode::OutOfRange, locate(trim(items_[count])),
                    fmt::format("{} has only {}", quote(name), count_of(count, "element")));
    }
    Array array(count);
    for (std::size_t i = 0; i < items_.size(); ++i) array[i] = value(trim(items_[i]), pc());
    record_definition(NameKind::Variable, name, names_.set_array(name, std::move(array), level));
  } catch (const Failure&) {
    if (last()) program_.lost.add_words_of(name);
    throw;
  }
}

}  // namespace asmkit::chip32
