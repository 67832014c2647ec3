#include "asm/tml/vocabulary.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/tml/predefined.hpp"
#include "isa/tml/reference.hpp"

namespace asmkit::tml {
namespace {

/// Empty for an assignment, and whatever else has no word of its own.
std::string_view first_word_of(std::string_view spelling) {
  return spelling.substr(0, spelling.find_first_not_of("!ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"));
}

}  // namespace

Vocabulary vocabulary() {
  using Kind = Vocabulary::Kind;
  Vocabulary words{
      .comment_marks = {"//"}, .has_block_comments = true, .word_marks = "", .leading_marks = ".!"};
  for (const Form& form : all_forms()) {
    const std::string_view word = first_word_of(form.spelling);
    if (word.size() < 2 || form.only_in == Generation::Older) continue;
    words.entries.push_back({Kind::Instruction, std::string(word),
                             fmt::format("{:<24} operation word 0x{:04X}, {} in all", statement_text(form),
                                         form.word, count_of(form.size(), "word"))});
  }
  for (const Predefined& each : predefined) {
    words.entries.push_back({Kind::Variable, std::string(each.name),
                             fmt::format("{} {}\nthe drive's own, at data address 0x{:04X}",
                                         type_names[index_of(each.type)], each.name, each.address)});
  }
  for (const Condition& condition : conditions) words.add(Kind::Keyword, condition.name);
  for (const std::string_view space : spaces) words.add(Kind::Keyword, space);
  for (const std::string_view type : type_names) words.add(Kind::Type, type);
  words.add(Kind::Keyword, "extern .org .word");
  return words;
}

}  // namespace asmkit::tml
