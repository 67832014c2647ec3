#include "asm/tml/commands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

// The table spells each command, as in "PTP {i}, {w}, {n}". Those spellings are all that we know of the
// commands' syntax: a statement is held against each that has its keyword, and the best fit gives the form.

namespace asmkit::tml {
namespace {

/// The place of one operand in a spelling: a letter in braces, or a word that stands there as it is.
struct Slot {
  char letter = 0;
  std::string_view word{};
};

struct Pattern {
  const Form* form;
  std::string_view keyword;
  std::vector<Slot> slots;
};

Pattern pattern_of(const Form& form) {
  constexpr std::string_view separators = " ,#()";
  Pattern pattern{&form, form.spelling.substr(0, form.spelling.find_first_of(separators)), {}};
  for (std::size_t at = pattern.keyword.size();
       (at = form.spelling.find_first_not_of(separators, at)) != std::string_view::npos;) {
    const std::string_view part = form.spelling.substr(at, form.spelling.find_first_of(separators, at) - at);
    if (part == "{c}") {
      pattern.slots.push_back({0, form.condition});
    } else {
      pattern.slots.push_back(part[0] == '{' ? Slot{part[1]} : Slot{0, part});
    }
    at += part.size();
  }
  return pattern;
}

/// By keyword, in lower case.
const std::map<std::string, std::vector<Pattern>>& all_patterns() {
  static const auto patterns = [] {
    std::map<std::string, std::vector<Pattern>> found;
    for (const Form& form : all_forms()) {
      const bool is_command = form.spelling.find_first_of("=*") == std::string_view::npos;
      if (!is_command || form.only_in == Generation::Older) continue;
      Pattern pattern = pattern_of(form);
      found[to_lower(pattern.keyword)].push_back(std::move(pattern));
    }
    return found;
  }();
  return patterns;
}

[[noreturn]] void refuse_keyword(const Token& word) {
  const std::string name = to_lower(word.text);
  if (name == "sout" || name == "rout" || name == "setio") {
    word.fail(ErrorCode::Unsupported, quote(word.text) + " is for older drives, whose ports we do not know",
              "newer drives have 'OUT(i) = n', 'SetAsInput(i)' and 'SetAsOutput(i)'");
  }
  SpellingHint hint(word.text);
  for (const auto& entry : all_patterns()) hint.consider(entry.second[0].keyword);
  word.fail(ErrorCode::UnknownWord, "unknown statement " + quote(word.text), hint.text());
}

/// "a, b or c", without repeats.
std::string choices_text(const std::vector<std::string>& all, std::string_view conjunction) {
  std::vector<std::string> choices;
  for (const std::string& each : all) {
    if (std::ranges::count(choices, each) == 0) choices.push_back(each);
  }
  std::string text = choices[0];
  for (std::size_t i = 1; i < choices.size(); ++i)
    text += fmt::format("{}{}", i + 1 == choices.size() ? conjunction : ", ", choices[i]);
  return text;
}

/// "'PTP NUMBER, NUMBER, NUMBER'".
std::string usage_of(const Form& form) {
  std::string text;
  for (std::string_view rest = form.spelling; !rest.empty(); rest.remove_prefix(rest[0] == '{' ? 3 : 1)) {
    if (rest[0] != '{') {
      text += rest[0];
    } else {
      text += names_variable(rest[1]) ? "VARIABLE" : (rest[1] == 'k' ? "NUMBER, ..." : "NUMBER");
    }
  }
  return quote(text);
}

class CommandMatcher {
 public:
  CommandMatcher(const Statement& statement, Names& names, const std::vector<Pattern>& patterns)
      : statement_(statement), operands_(statement.operands), names_(names), patterns_(patterns) {}

  Request match() {
    const Pattern* best = nullptr;
    std::size_t best_fit = 0;
    for (const Pattern& pattern : patterns_) {
      if (pattern.slots.size() != operands_.size()) continue;
      const std::size_t fit = count_fitting(pattern);
      if (best != nullptr && fit <= best_fit) continue;
      best = &pattern;
      best_fit = fit;
    }
    if (best == nullptr) refuse_operands();
    Request request{best->form};
    for (std::size_t i = 0; i < operands_.size(); ++i) {
      const Slot& slot = best->slots[i];
      if (slot.letter == 0 && !fits(*best->form, slot, operands_[i])) refuse_word(*best->form, i);
      if (slot.letter != 0) request.operands[slot.letter] = quantity(*best->form, slot.letter, operands_[i]);
    }
    return request;
  }

 private:
  [[nodiscard]] std::size_t count_fitting(const Pattern& pattern) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < operands_.size(); ++i)
      count += fits(*pattern.form, pattern.slots[i], operands_[i]) ? 1U : 0U;
    return count;
  }

  [[nodiscard]] bool fits(const Form& form, const Slot& slot, const Operand& operand) const {
    switch (slot.letter) {
      case 0: return is_word(operand, slot.word);
      case 'p': return names_.is_variable(operand);
      case 't': return !names_.is_variable(operand);
      case 'v': return operand.is_name && names_.variable(operand).wide() == form.wide;
      case 'j': return operand.text.starts_with('#');
      case 'k': return operand.text.starts_with('(');
      default: return names_variable(slot.letter) ? operand.is_name : is_number(operand);
    }
  }

  static bool is_number(const Operand& operand) { return !operand.is_name && operand.bits.empty(); }

  static bool is_word(const Operand& operand, std::string_view word) {
    if (const auto number = parse_unsigned(word))
      return is_number(operand) &&
             number_of(operand, Type::Long).number == static_cast<std::int64_t>(*number);
    const bool plain = !operand.negated && operand.half == 0 && operand.axis.empty() && operand.bits.empty();
    return plain && to_lower(operand.text) == to_lower(word);
  }

  Quantity quantity(const Form& form, char letter, const Operand& operand) {
    if (letter == 't') return names_.immediate(operand, Type::Int);
    if (letter == 'p') return names_.pointer(operand);
    if (letter != 'v' && !fits(form, {letter}, operand)) refuse_operands(operand);
    if (names_variable(letter)) return names_.variable(operand, form.is_wide(letter));
    if (letter == 'j' || letter == 'k') return mask_of(operand);
    if (letter == 'i') return number_of(operand, type_of_immediate(form, operand));
    return number_of(operand, letter == 'n' ? Type::Long : Type::Int);
  }

  [[nodiscard]] Type type_of_immediate(const Form& form, const Operand& number) const {
    switch (form.scale) {
      case Scale::Fixed: return Type::Fixed;
      case Scale::AsWatched: return names_.variable(operands_[0]).type;
      case Scale::AsWritten:
        return number.text.find('.') == std::string_view::npos ? Type::Long : Type::Fixed;
      default: return Type::Long;
    }
  }

  [[noreturn]] void refuse_operands() const { refuse_operands(statement_.word); }

  [[noreturn]] void refuse_operands(const Token& at) const {
    const Pattern& first = patterns_[0];
    const std::string name = quote(statement_.word.text);
    if (first.form->id == Id::Calls) at.fail(ErrorCode::Operand, name + " takes only a target");
    if (first.form->has('t'))
      at.fail(ErrorCode::Operand, name + " takes a target, and perhaps a variable and a condition");
    if (patterns_.size() == 1 && first.slots.empty()) at.fail(ErrorCode::Operand, name + " takes no operand");
    std::vector<std::string> usages;
    for (const Pattern& pattern : patterns_) usages.push_back(usage_of(*pattern.form));
    at.fail(ErrorCode::Operand, name + " is written " + choices_text(usages, " or "));
  }

  [[noreturn]] void refuse_word(const Form& form, std::size_t position) const {
    std::vector<std::string> words;
    for (const Pattern& pattern : patterns_) {
      if (position < pattern.slots.size()) words.emplace_back(pattern.slots[position].word);
    }
    const Operand& given = operands_[position];
    const std::string_view noun = form.has('v') ? "condition" : (form.has('j') ? "level" : "mode");
    given.fail(ErrorCode::UnknownWord, fmt::format("unknown {} {}", noun, quote(given.text)),
               "there are " + choices_text(words, " and "));
  }

  const Statement& statement_;
  const std::vector<Operand>& operands_;
  Names& names_;
  const std::vector<Pattern>& patterns_;
};

}  // namespace

Request command(const Statement& statement, Names& names) {
  const auto found = all_patterns().find(to_lower(statement.word.text));
  if (found == all_patterns().end()) refuse_keyword(statement.word);
  return CommandMatcher(statement, names, found->second).match();
}

}  // namespace asmkit::tml
