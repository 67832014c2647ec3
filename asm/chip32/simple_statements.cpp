#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/expressions.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "asm/object_builder.hpp"
#include "base/paths.hpp"

// The statements that open no block.

namespace asmkit::chip32 {
namespace {

constexpr std::string_view unsupported_keywords =
    "inline function expression evaluate array global parent insert delete ds map endian enqueue dequeue "
    "tracker instrument print notice warning";

/// No name in a source can hold a sign.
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
    if (const std::int64_t* variable = names_.variable(name)) return {*variable, {}};
    if (Name::Constant* constant = names_.constant(name)) {
      constant->used_early = constant->used_early || constant->pass < number_;
      return {constant->value, {}};
    }
    if (!last() && !must_be_known) return {pc, {}};
    return {0, name};
  };
  const Evaluated result =
      anonymous.empty() ? evaluate_text(text, at_, std::ref(value_of)) : value_of(anonymous);
  if (result.ok()) return result.value;
  std::string message(result.problem);
  std::string hint;
  if (!anonymous.empty()) {
    message = fmt::format("there is no {} label for this", quote(text));
  } else if (lexical::matches<grammar::Name>(result.problem)) {
    message = "unknown name " + quote(result.problem);
    if (job_.diagnostics.error_count() < limits::errors_shown) hint = names_.hint(result.problem, false);
    if (must_be_known && hint.empty()) hint = "a condition can use only what is defined before it";
  }
  if (must_be_known) throw Failure(at_, message, hint);
  report(Failure(at_, message, hint));
  return pc;  // the statement keeps its size, so that later labels stay where they are
}

void Pass::define_constant(std::string_view name, std::int64_t value, bool is_label) {
  Name& named = names_.declare(name);
  const std::optional<Name::Constant> old = named.constant;
  if (old && old->pass == number_) {
    if (!last()) return;
    Diagnostic& error = job_.diagnostics.error(at_, quote(named.full()) + " is already defined");
    if (old->location.known()) error.note(old->location, "the first definition is here");
    if (old->location.offset == at_.offset) error.hint("for a label of each call's own, put {#} in its name");
    return;
  }
  if (old && old->used_early && old->value != value && !job_.diagnostics.failed()) {
    Diagnostic& error =
        job_.diagnostics.error(at_, fmt::format("{} was used above as {:#x}, but is {:#x} in the second pass",
                                                quote(named.full()), old->value, value));
    error.hint(grown_at_.known() ? "define a constant that needs a long immediate before its first use"
                                 : "define what it depends on before it");
    if (grown_at_.known()) error.note(grown_at_, "this instruction has grown");
  }
  named.constant = {value, at_, number_, false};
  if (!last() || !job_.options.record_lines || name[0] == '+' || name[0] == '-') return;
  const std::string_view full =
      named.scope->scope == nullptr ? named.last_part : job_.sources.keep(named.full());
  // After `base` a label is no place in the image, and one in a macro should not name the code after the
  // call.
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
    if (const std::size_t equals = lexical::prefix<grammar::Assigns>(rest).size(); equals > 0) {
      const std::int64_t assigned = value(rest.substr(equals), pc());
      std::int64_t* variable = names_.variable(word);
      if (variable == nullptr)
        throw Failure(
            at_, quote(word) + (names_.constant(word) != nullptr ? " is a constant, and cannot be assigned"
                                                                 : " is no variable"));
      *variable = assigned;
      return;
    }
    if ((rest.empty() || rest[0] == ' ') && (instruction(word, trim(rest)) || obey_keyword(word, trim(rest))))
      return;
  }
  if (!last()) return;
  if (std::ranges::count(words_of(unsupported_keywords), word) > 0)
    throw Failure(at_, "bass's " + quote(word) + " is not supported");
  const std::string_view source = job_.sources.file(at_).text().substr(0, at_.offset);
  throw Failure(at_, "unknown statement " + quote(text),
                rest.starts_with(':')
                    ? "a label is a whole statement: write 'name:; nop'"
                    : unknown_statement_hint(word, source.substr(0, source.find_last_not_of(" \t") + 1)));
}

bool Pass::obey_keyword(std::string_view keyword, std::string_view rest) {
  if (keyword.size() == 2 && keyword[0] == 'd' &&
      std::string_view("bwldq").find(keyword[1]) != std::string_view::npos) {
    data(keyword == "db" ? 1 : (keyword == "dw" ? 2 : (keyword == "dq" ? 8 : 4)), rest);
  } else if (keyword == "constant" || keyword == "variable" || keyword == "define") {
    declare(keyword, rest);
  } else if (keyword == "architecture" || keyword == "arch") {
    if (rest != "chip32.vm")
      abandon("the architecture " + quote(rest) + " is not supported; there is only chip32.vm");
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
        lexical::matches<lexical::String>(rest) ? literal_text(rest, at_) : std::string(rest);
    const std::string_view shown = std::string_view(why).substr(0, why.find_last_not_of('\n') + 1);
    throw Failure(at_, shown.empty() ? "the source gives up here" : printable(shown));
  } else {
    return false;
  }
  return true;
}

void Pass::declare(std::string_view keyword, std::string_view rest) {
  const std::string_view name = lexical::prefix<grammar::Name>(rest);
  const std::size_t equals = lexical::prefix<grammar::Assigns>(rest.substr(name.size())).size();
  if (name.empty() || equals == 0)
    throw Failure(at_, fmt::format("only the form '{} name = ...' is supported", keyword));
  const std::string_view text = rest.substr(name.size() + equals);
  if (keyword == "define") return names_.set_text(name, std::string(text));
  if (keyword == "variable") return names_.set_variable(name, value(text, pc()));
  define_constant(name, value(text, pc()), false);
}

void Pass::name_output(std::string_view rest) {
  split_list(rest, items_);
  if (items_.size() != 2 || trim(items_[1]) != "create" || trim(items_[0]).size() < 3 ||
      !lexical::matches<lexical::String>(trim(items_[0]))) {
    throw Failure(at_, "only the form 'output \"file\", create' is supported");
  }
  if (!output_.empty()) throw Failure(at_, "a second 'output' is not supported");
  const std::string_view name = trim(items_[0]).substr(1, trim(items_[0]).size() - 2);
  output_ = join_path(directory_of(job_.sources.file(at_).name()), name);
}

void Pass::data(std::size_t width, std::string_view items) {
  split_list(items, items_);
  if (items_.empty()) throw Failure(at_, "expected a number, a name or a string");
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
          at_, quote(item) + " is not one whole string",
          item.find('~') == std::string_view::npos ? "" : "joining strings with '~' is not supported");
    for (const char c : literal_text(item, at_)) append_little(encoded_, static_cast<std::uint8_t>(c), width);
  }
  write(encoded_, Content::Data);
}

void Pass::fill(std::string_view operands) {
  split_list(operands, items_);
  if (items_.empty() || items_.size() > 2) throw Failure(at_, "'fill' takes a length, and perhaps a value");
  const Field range{"length", 0, 0, 0, static_cast<std::int64_t>(limits::image_octets - offset_), {}};
  const std::int64_t length = value(trim(items_[0]), pc());
  const std::int64_t octet = items_.size() == 2 ? value(trim(items_[1]), pc()) : 0;
  if (!range.holds(length)) throw Failure(at_, range.complaint(length));
  write(Bytes(static_cast<std::size_t>(length), static_cast<std::uint8_t>(octet)), Content::Data);
}

void Pass::seek(std::int64_t offset) {
  const Field range{"offset", 0, 0, 0, limits::image_octets, {}};
  if (!range.holds(offset))
    throw Failure(at_, range.complaint(offset), offset > 0 ? job_.isa.too_large(Memory::Program) : "");
  offset_ = static_cast<std::size_t>(offset);
  if (!last() || offset_ <= octets_.size()) return;
  octets_.resize(offset_);
  if (offset_ > ram_octets && !std::exchange(told_of_size_, true)) {
    warn(Warning::ImageSize,
         fmt::format("the image passes {} octets here, which is all the RAM there is", ram_octets));
  }
}

void Pass::write(ByteView octets, Content content) {
  if (!has_architecture_) abandon("'architecture chip32.vm' must come before any instruction or data");
  if ((written_octets_ += octets.size()) > 2 * limits::image_octets)
    abandon(job_.isa.too_large(Memory::Program));
  const std::size_t start = offset_;
  seek(static_cast<std::int64_t>(start + octets.size()));
  if (!last()) return;
  std::ranges::copy(octets, std::span(octets_).subspan(start).begin());
  if (job_.options.record_lines)
    written_.push_back({static_cast<Offset>(start), static_cast<Offset>(octets.size()), content, at_});
}

}  // namespace asmkit::chip32
