#include "asm/chip32/vocabulary.hpp"

#include <fmt/format.h>

#include "isa/chip32/table.hpp"

namespace asmkit::chip32 {

Vocabulary vocabulary() {
  using Kind = Vocabulary::Kind;
  Vocabulary words{.any_case = false, .comment_marks = {"//"}};
  for (const Row& row : rows) {
    words.entries.push_back({Kind::Instruction, std::string(row.mnemonic),
                             fmt::format("{:<6} {:<8} {}", row.mnemonic, row.operands, row.effect)});
  }
  words.entries.push_back({Kind::Instruction, "bic", "bic x,#n  and with the complement of n"});
  words.add(Kind::Keyword,
            "architecture array base constant db dd define dequeue dl dq ds dw else endian enqueue error "
            "evaluate expression fill function global if include inline insert macro map namespace notice "
            "origin output parent print variable warning while");
  words.add(Kind::Variable, "r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 r13 r14 r15 z nz c nc");
  return words;
}

}  // namespace asmkit::chip32
