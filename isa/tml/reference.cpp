#include "isa/tml/reference.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/tml/predefined.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {
namespace {

constexpr std::string_view introduction = R"(# TML instructions

Nothing here was tried on a drive. The last column says how we know each encoding: it was seen in the vendor's
`compiler output`, though not with every operand or condition, or we have it only from `documents`. Some of the latter
also occur in images for older drives, whose sources we do not have.

| Letter | Operand |
|---|---|
| d, s, p, v, e | variables: destination, source, pointer, tested by a jump, watched by an event |
| f | a variable of 16 bits: a factor or a divisor |
| t | a target: a label or an address |
| i | a number of as many bits as the row says, low word first |
| w, a, o | numbers of one word |
| n | a number that is added to the operation word |
| k, j | a list of inputs or outputs, and one input; the word has a bit for each |
| x | an axis, times 0x10; or the group Gg, as 0x1000 + (0x10 << (g - 1)) |

The short form of an address is the address less 0x200 for 0x200-0x3FF, and less 0x600 for 0x800-0x9FF.

| Operation word | Data words | Bits | Statement | Seen in |
|---|---|---|---|---|
)";

std::string packed_text(const Form& form) {
  switch (form.packed) {
    case Packed::Destination: return " + short d";
    case Packed::Source: return " + short s";
    case Packed::Count: return fmt::format(" + n ({}-{})", form.least_count, form.largest_count);
    default: return "";
  }
}

std::string data_words_text(const Form& form) {
  std::string text;
  for (std::size_t i = 0; i < form.operands.size(); ++i) {
    text += i < form.implied_count ? fmt::format("{:04X} ", form.implied[i])
                                   : fmt::format("{} ", form.operands[i]);
  }
  if (form.carried > 0) text += "and the statement's " + count_of(form.carried, "word");
  return std::string(trim(text));
}

std::string statement_cell(const Form& form) {
  const std::string text = statement_text(form);
  if (!form.only_in) return "`" + text + "`";
  return fmt::format("`{}` ({})", text,
                     form.only_in == Generation::Newer ? "newer drives" : "older drives; disassembled only");
}

std::string_view evidence_text(Evidence evidence) {
  switch (evidence) {
    case Evidence::Compiler: return "compiler output";
    case Evidence::OlderImages: return "documents, and older images";
    default: return "documents";
  }
}

}  // namespace

std::string statement_text(const Form& form) {
  std::string text;
  for (std::string_view rest = form.spelling; !rest.empty(); rest.remove_prefix(rest[0] == '{' ? 3 : 1)) {
    switch (rest[0] == '{' ? rest[1] : 0) {
      case 0: text += rest[0]; break;
      case '+': text += form.increments ? "+" : ""; break;
      case '*': text += "{statement;}"; break;
      case 'c': text += form.condition; break;
      case 'm': text += form.space; break;
      default: text += rest[1];
    }
  }
  return text;
}

std::string reference() {
  std::string text(introduction);
  for (const Form& form : all_forms()) {
    text +=
        fmt::format("| {:04X}{} | {} | {} | {} | {} |\n", form.word, packed_text(form), data_words_text(form),
                    form.wide ? 32 : 16, statement_cell(form), evidence_text(form.evidence));
  }
  text += "| t | | 16 | `@t` | compiler output |\n";
  text += "\n## Predefined variables\n\n| Name | Type | Address |\n|---|---|---|\n";
  for (const Predefined& each : predefined)
    text += fmt::format("| `{}` | {} | {:04X} |\n", each.name, type_names[index_of(each.type)], each.address);
  return text;
}

}  // namespace asmkit::tml
