#include <fmt/format.h>

#include <algorithm>

#include "asm/chip32/expressions.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "base/paths.hpp"

// The statements that open no block, except instructions: which one a text is, and the messages.

namespace asmkit::chip32 {
namespace {

constexpr std::string_view unsupported_keywords = "delete tracker instrument";

/// The octets in each item of a data statement; 0 if `keyword` begins none.
std::size_t data_width(std::string_view keyword) {
  if (keyword == "db") return 1;
  if (keyword == "dw") return 2;
  if (keyword == "dl" || keyword == "dd") return 4;
  return keyword == "dq" ? 8 : 0;
}

std::string unknown_statement_hint(std::string_view word, std::string_view before) {
  if (before.ends_with(';')) return "';' separates statements; a comment begins with '//'";
  SpellingHint hint(word);
  for (const Row& row : rows) hint.consider(row.mnemonic);
  for (const std::string_view keyword : words_of(
           "bic constant variable define origin base fill db dw dl dd dq include output error architecture "
           "evaluate expression global parent insert endian enqueue dequeue print notice warning"))
    hint.consider(keyword);
  return hint.text();
}

}  // namespace

void Pass::obey_other(std::string_view text) {
  if (text == "+" || text == "-")
    return define_constant(anonymous_name(text[0], text == "+" ? plus_labels_++ : minus_labels_++), pc(),
                           false);
  const std::string_view word = lexical::prefix<grammar::Name>(text);
  const std::string_view rest = text.substr(word.size());
  if (text.empty()) return;
  if (!word.empty()) {
    if (rest == ":") return define_label(word);
    if (rest.starts_with('(') && rest.ends_with(')')) return call(word, inside(rest));
    if (const std::size_t equals = lexical::prefix<grammar::Assigns>(rest).size(); equals > 0)
      return assign(word, rest.substr(equals));
    if ((rest.empty() || rest[0] == ' ') && obey_keyword(word, trim(rest))) return;
    if (rest.starts_with(" (") && rest.ends_with(')')) return call(word, inside(rest.substr(1)));
    if (const std::string_view index = lexical::prefix<grammar::Index>(rest); !index.empty()) {
      if (const std::size_t equals = lexical::prefix<grammar::Assigns>(rest.substr(index.size())).size();
          equals > 0) {
        const std::int64_t assigned = value(rest.substr(index.size() + equals), pc());
        element(word, trim(inside(index)), {pc()}) = assigned;
        return;
      }
      if (declare(word, rest, Level::Active)) return;
    }
  }
  unknown_statement(text);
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
  } else if (keyword == "global" || keyword == "parent") {
    const std::string_view what = lexical::prefix<grammar::Name>(rest);
    if (!declare(what, trim(rest.substr(what.size())), keyword == "global" ? Level::Global : Level::Parent)) {
      program_.lost.add_words_of(rest);
      throw Failure(ErrorCode::Syntax, locate(keyword), quote(keyword) + " must stand before a definition",
                    "such as 'variable', 'define', 'evaluate', 'expression', 'array' or 'macro'");
    }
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
  } else if (keyword == "ds") {
    const auto offset = static_cast<std::int64_t>(offset_);
    seek(offset +
         value_within(rest, "length", -offset, static_cast<std::int64_t>(limits::image_octets) - offset));
  } else if (keyword == "insert") {
    try {
      insert(rest);
    } catch (const Failure&) {
      if (last()) program_.lost.add_words_of(lexical::prefix<grammar::Name>(rest));
      throw;
    }
  } else if (keyword == "map") {
    map_characters(rest);
  } else if (keyword == "endian") {
    if (rest != "lsb" && rest != "msb")
      throw Failure(ErrorCode::Operand, locate(rest), "'endian' takes 'lsb' or 'msb'");
    big_endian_ = rest == "msb";
  } else if (keyword == "enqueue" || keyword == "dequeue") {
    save_or_restore(keyword == "enqueue", rest);
  } else if (keyword == "print" || keyword == "notice" || keyword == "warning" || keyword == "error") {
    tell(keyword, rest);
  } else {
    return declare(keyword, rest, Level::Active);
  }
  return true;
}

void Pass::name_output(std::string_view rest) {
  split_list(rest, items_);
  if (items_.size() != 2 || trim(items_[1]) != "create" || trim(items_[0]).size() < 3 ||
      !lexical::matches<grammar::JoinedStrings>(trim(items_[0]))) {
    throw Failure(ErrorCode::Unsupported, whole_statement(),
                  "only the form 'output \"file\", create' is supported");
  }
  if (!output_.empty())
    throw Failure(ErrorCode::Unsupported, whole_statement(), "a second 'output' is not supported");
  const std::string name = unquoted(trim(items_[0]), locator());
  output_ = join_path(directory_of(job_.sources.file(at_).name()), name);
}

std::string Pass::message_part(std::string_view item) {
  if (item.starts_with('"')) {
    return joined(string_parts(item, locator()), "",
                  [this](std::string_view part) { return unescaped(part, locator()); });
  }
  const auto bits = [&] {
    return static_cast<std::uint64_t>(value(trim(item.substr(item.find(':') + 1)), pc()));
  };
  if (item.starts_with("hex:")) return fmt::format("{:x}", bits());
  if (item.starts_with("binary:")) return fmt::format("{:b}", bits());
  if (item.starts_with("char:")) return {static_cast<char>(bits())};
  return std::to_string(value(item, pc()));
}

void Pass::tell(std::string_view keyword, std::string_view items) {
  if (!last()) return;
  const std::size_t failures = failures_;
  split_list(items, items_);
  std::string text;
  for (const std::string_view item : items_) text += message_part(trim(item));
  if (failures_ != failures) return;
  count_octets(text.size());
  const std::string line = printable(std::string_view(text).substr(0, text.find_last_not_of('\n') + 1));
  if (keyword == "error")
    throw Failure(ErrorCode::ErrorDirective, whole_statement(),
                  line.empty() ? "the source gives up here" : line);
  if (keyword == "warning") {
    job_.diagnostics.warn(Warning::User, whole_statement(), line.empty() ? "the source warns here" : line);
  } else if (job_.options.print) {
    job_.options.print(
        keyword == "print" ? text : fmt::format("{}: notice: {}\n", job_.sources.describe(at_), line));
  }
}

}  // namespace asmkit::chip32
