#include "asm/vertex/vocabulary.hpp"

#include <fmt/format.h>

#include "isa/vertex/library.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

Vocabulary vocabulary() {
  using Kind = Vocabulary::Kind;
  Vocabulary words{.any_case = false,
                   .comment_marks = {"//", "#"},
                   .has_block_comments = true,
                   .has_escapes = false,
                   .word_marks = ".:"};
  for (const Row& row : rows) {
    words.entries.push_back(
        {Kind::Instruction, std::string(row.mnemonic), fmt::format("{}\n{}", synopsis_of(row), row.effect)});
  }
  for (const auto& [signature, builtin] : library())
    words.entries.push_back({Kind::Function, signature.substr(0, signature.find('(')), signature});
  words.add(Kind::Keyword, "pkg use pub fn gl lc lb true false");
  words.add(Kind::Type, "bl int fl str vd");
  return words;
}

}  // namespace asmkit::vertex
