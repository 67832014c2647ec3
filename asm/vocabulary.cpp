#include "asm/vocabulary.hpp"

#include "asm/assembly.hpp"
#include "base/text.hpp"

namespace asmkit {

void Vocabulary::add(Kind kind, std::string_view spellings) {
  for (const std::string_view spelling : words_of(spellings))
    entries.push_back({kind, std::string(spelling)});
}

Vocabulary directive_vocabulary() {
  Vocabulary words{.comment_marks = {"#"}, .leading_marks = "%", .name_marks = ":.$"};
  for (const std::string_view name : Assembly::directive_names()) words.add(Vocabulary::Kind::Keyword, name);
  return words;
}

}  // namespace asmkit
