#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/expressions.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "asm/object_builder.hpp"
#include "base/paths.hpp"

// The statements that open no block, except instructions: labels, declarations, data and the like.

namespace asmkit::chip32 {
namespace {

constexpr std::string_view unsupported_keywords =
    "inline function expression evaluate array global parent insert delete ds map endian enqueue dequeue "
    "tracker instrument print notice warning";

/// The octets in each item of a data statement; 0 if `keyword` begins none.
std::size_t data_width(std::string_view keyword) {
  if (keyword == "db") return 1;
  if (keyword == "dw") return 2;
  if (keyword == "dl" || keyword == "dd") return 4;
  return keyword == "dq" ? 8 : 0;
}

/// Anonymous labels are constants named `+0`, `+1` and so on, which no name in a source can clash with.
std::string anonymous_name(char sign, std::int64_t number) { return fmt::format("{}{}", sign, number); }

std::string unknown_statement_hint(std::string_view word, std::string_view before) {
  if (before.ends_with(';')) return "';' separates statements; a comment begins with '//'";
  SpellingHint hint(word);
  for (const Row& row : rows) hint.consider(row.mnemonic);
  for (const std::string_view keyword : words_of(
           "bic constant variable define origin base fill db dw dl dd dq include output error architecture"))
    hint.consider(keyword);
  return hint.text();
}

}  // namespace

std::int64_t Pass::value(std::string_view text, std::int64_t pc, bool must_be_known) {
  std::string anonymous;
  if (lexical::matches<grammar::Anonymous>(text)) {
    anonymous = anonymous_name(
        text[0], text[0] == '+' ? plus_labels_ + std::ssize(text) - 1 : minus_labels_ - std::ssize(text));
  }

  const auto value_of = [&](std::string_view name) -> Evaluated {
    if (name == "pc()") return {pc, {}};
    if (const auto* variable = names_.variable(name)) {
      record_reference(NameKind::Variable, name, variable->id);
      return {variable->value, {}};
    }
    if (Entry::Constant* constant = names_.constant(name)) {
      if (anonymous.empty())
        record_reference(constant->is_label ? NameKind::Label : NameKind::Constant, name, constant->id);
      constant->used_early = constant->used_early || constant->pass < number_;
      return {constant->value, {}};
    }
    if (!last() && !must_be_known) return {pc, {}};
    if (anonymous.empty()) record_reference(NameKind::Label, name, 0);
    return {0, name};
  };
  const Evaluated result =
      anonymous.empty() ? evaluate_text(text, locator(), std::ref(value_of)) : value_of(anonymous);
  if (result.ok()) return result.value;
  Failure failure(ErrorCode::Arithmetic, locate(text), std::string(result.problem));
  if (!anonymous.empty()) {
    failure = {ErrorCode::Undefined, locate(text), fmt::format("there is no {} label for this", quote(text))};
  } else if (const std::string_view name = result.problem; lexical::matches<grammar::Name>(name)) {
    std::string hint = program_.lost.deserves_hint(name) ? names_.hint(name, false) : "";
    if (must_be_known && hint.empty()) hint = "a condition can use only what is defined before it";
    failure = {ErrorCode::Undefined, locate(name), "unknown name " + quote(name), hint};
  }
  if (must_be_known) throw Failure(failure);
  report(failure);
  return pc;  // the statement keeps its size, so that later labels stay where they are
}

void Pass::define_constant(std::string_view name, std::int64_t value, bool is_label) {
  Entry& named = names_.declare(name);
  const std::optional<Entry::Constant> old = named.constant;
  const std::size_t id = old ? old->id : names_.new_id();
  const bool is_anonymous = name[0] == '+' || name[0] == '-';
  if (!is_anonymous) record_definition(is_label ? NameKind::Label : NameKind::Constant, name, id);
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

void Pass::obey(std::string_view text) {
  if (text == "+" || text == "-")
    return define_constant(anonymous_name(text[0], text == "+" ? plus_labels_++ : minus_labels_++), pc(),
                           false);
  const std::string_view word = lexical::prefix<grammar::Name>(text);
  const std::string_view rest = text.substr(word.size());
  if (text.empty()) return;
  if (!word.empty()) {
    if (rest == ":") return define_constant(word, pc(), true);
    if (rest.starts_with('(') && rest.ends_with(')'))
      return call_macro(word, rest.substr(1, rest.size() - 2));
    if (const std::size_t equals = lexical::prefix<grammar::Assigns>(rest).size(); equals > 0)
      return assign(word, rest.substr(equals));
    if ((rest.empty() || rest[0] == ' ') && (instruction(word, trim(rest)) || obey_keyword(word, trim(rest))))
      return;
  }
  unknown_statement(text);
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

void Pass::unknown_statement(std::string_view text) {
  const std::string_view word = lexical::prefix<grammar::Name>(text);
  const bool has_label = text.substr(word.size()).starts_with(':');

  // The statement may have been meant to define a name.
  if (program_.skipped.insert(at_).second)
    program_.lost.add_words_of(has_label ? word : text.substr(word.size()));
  if (!last()) return;
  if (std::ranges::count(words_of(unsupported_keywords), word) > 0)
    throw Failure(ErrorCode::Unsupported, locate(word), "bass's " + quote(word) + " is not supported");
  const std::string_view source = job_.sources.file(at_).text().substr(0, at_.offset);
  throw Failure(has_label ? ErrorCode::Syntax : ErrorCode::UnknownWord, whole_statement(),
                "unknown statement " + quote(text),
                has_label
                    ? "a label is a whole statement: write 'name:; nop'"
                    : unknown_statement_hint(word, source.substr(0, source.find_last_not_of(" \t") + 1)));
}

bool Pass::obey_keyword(std::string_view keyword, std::string_view rest) {
  if (const std::size_t width = data_width(keyword); width != 0) {
    data(width, rest);
  } else if (keyword == "constant" || keyword == "variable" || keyword == "define") {
    declare(keyword, rest);
  } else if (keyword == "architecture" || keyword == "arch") {
    if (rest != "chip32.vm")
      abandon(ErrorCode::WrongTarget,
              "the architecture " + quote(rest) + " is not supported; there is only chip32.vm");
    has_architecture_ = true;
  } else if (keyword == "fill") {
    fill(rest);
  } else if (keyword == "origin") {
    seek(value(rest, pc()));
  } else if (keyword == "base") {
    base_ = static_cast<std::uint64_t>(value(rest, pc())) - offset_;
  } else if (keyword == "output") {
    name_output(rest);
  } else if (keyword == "error") {
    const std::string why =
        lexical::matches<lexical::String>(rest) ? literal_text(rest, locator()) : std::string(rest);
    const std::string_view shown = std::string_view(why).substr(0, why.find_last_not_of('\n') + 1);
    throw Failure(ErrorCode::ErrorDirective, whole_statement(),
                  shown.empty() ? "the source gives up here" : printable(shown));
  } else {
    return false;
  }
  return true;
}

void Pass::declare(std::string_view keyword, std::string_view rest) {
  const std::string_view name = lexical::prefix<grammar::Name>(rest);
  const std::size_t equals = lexical::prefix<grammar::Assigns>(rest.substr(name.size())).size();
  if (name.empty() || equals == 0) {
    program_.lost.add_words_of(name);
    throw Failure(ErrorCode::Syntax, whole_statement(),
                  fmt::format("only the form '{} name = ...' is supported", keyword));
  }
  const std::string_view text = rest.substr(name.size() + equals);
  if (keyword == "define")
    return record_definition(NameKind::Constant, name, names_.set_text(name, std::string(text)));
  std::int64_t number = 0;
  try {
    number = value(text, pc());
  } catch (const Failure& failure) {
    report(failure);  // it is defined all the same, so that its uses add no errors
  }
  if (keyword == "constant") return define_constant(name, number, false);
  record_definition(NameKind::Variable, name, names_.set_variable(name, number));
}

void Pass::name_output(std::string_view rest) {
  split_list(rest, items_);
  if (items_.size() != 2 || trim(items_[1]) != "create" || trim(items_[0]).size() < 3 ||
      !lexical::matches<lexical::String>(trim(items_[0]))) {
    throw Failure(ErrorCode::Unsupported, whole_statement(),
                  "only the form 'output \"file\", create' is supported");
  }
  if (!output_.empty())
    throw Failure(ErrorCode::Unsupported, whole_statement(), "a second 'output' is not supported");
  const std::string_view name = trim(items_[0]).substr(1, trim(items_[0]).size() - 2);
  output_ = join_path(directory_of(job_.sources.file(at_).name()), name);
}

void Pass::data(std::size_t width, std::string_view items) {
  split_list(items, items_);
  if (items_.empty())
    throw Failure(ErrorCode::Syntax, whole_statement(), "expected a number, a name or a string");
  encoded_.clear();
  for (std::string_view item : items_) {
    item = trim(item);
    if (!item.starts_with('"')) {
      append_little(encoded_,
                    static_cast<std::uint64_t>(
                        value(item, static_cast<std::int64_t>(base_ + offset_ + encoded_.size()))),
                    width);
      continue;
    }
    if (!lexical::matches<lexical::String>(item))
      throw Failure(
          ErrorCode::Syntax, locate(item), quote(item) + " is not one whole string",
          item.find('~') == std::string_view::npos ? "" : "joining strings with '~' is not supported");
    for (const char c : literal_text(item, locator()))
      append_little(encoded_, static_cast<std::uint8_t>(c), width);
  }
  write(encoded_, Content::Data);
}

void Pass::fill(std::string_view operands) {
  split_list(operands, items_);
  if (items_.empty() || items_.size() > 2)
    throw Failure(ErrorCode::Operand, whole_statement(), "'fill' takes a length, and perhaps a value");
  const Field range{"length", 0, 0, 0, static_cast<std::int64_t>(limits::image_octets - offset_), {}};
  const std::int64_t length = value(trim(items_[0]), pc());
  const std::int64_t octet = items_.size() == 2 ? value(trim(items_[1]), pc()) : 0;
  if (!range.holds(length))
    throw Failure(ErrorCode::OutOfRange, locate(trim(items_[0])), range.complaint(length));
  write(Bytes(static_cast<std::size_t>(length), static_cast<std::uint8_t>(octet)), Content::Data);
}

void Pass::seek(std::int64_t offset) {
  const Field range{"offset", 0, 0, 0, limits::image_octets, {}};
  if (!range.holds(offset))
    throw Failure(ErrorCode::OutOfRange, whole_statement(), range.complaint(offset),
                  offset > 0 ? job_.isa.too_large(Memory::Program) : "");
  offset_ = static_cast<std::size_t>(offset);
  if (!last() || offset_ <= octets_.size()) return;
  octets_.resize(offset_);
  if (offset_ > ram_octets && !std::exchange(told_of_size_, true)) {
    job_.diagnostics.warn(
        Warning::ImageSize, whole_statement(),
        fmt::format("the image passes {} octets here, which is all the RAM there is", ram_octets));
  }
}

void Pass::write(ByteView octets, Content content) {
  if (!std::exchange(has_architecture_, true) && last() && !program_.lost.includes("chip32.vm"))
    job_.diagnostics.error(ErrorCode::Misplaced, whole_statement(),
                           "'architecture chip32.vm' must come before any instruction or data");
  if ((written_octets_ += octets.size()) > 2 * limits::image_octets)
    abandon(ErrorCode::Limit, job_.isa.too_large(Memory::Program));
  const std::size_t start = offset_;
  seek(static_cast<std::int64_t>(start + octets.size()));
  if (!last()) return;
  std::ranges::copy(octets, std::span(octets_).subspan(start).begin());
  if (job_.options.record_lines)
    written_.push_back({static_cast<Offset>(start), static_cast<Offset>(octets.size()), content, at_});
}

}  // namespace asmkit::chip32
