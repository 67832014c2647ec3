#include "isa/tml/codec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "isa/tml/literals.hpp"

namespace asmkit::tml {
namespace {

struct WordRange {
  unsigned first;
  unsigned last;
};

WordRange operation_words(const Form& form) {
  constexpr unsigned largest_short_address = 0x3FF;
  const unsigned word = form.word;
  const bool has_address = form.packed == Packed::Destination || form.packed == Packed::Source;
  return {word + form.least_count, word + (has_address ? largest_short_address : form.largest_count)};
}

bool begins_with(const Form& form, Word operation, Generation generation) {
  const WordRange range = operation_words(form);
  return operation >= range.first && operation <= range.last &&
         form.only_in.value_or(generation) == generation;
}

/// The table from the first form that may begin with that word. This spares an emulator the search.
std::span<const Form> candidates_for(Word operation) {
  static const std::vector<Word> first_form = [] {
    std::vector<Word> index(0x10000, static_cast<Word>(all_forms().size()));
    for (std::size_t row = all_forms().size(); row-- > 0;) {
      const WordRange range = operation_words(all_forms()[row]);
      std::fill(index.begin() + range.first, index.begin() + range.last + 1, static_cast<Word>(row));
    }
    return index;
  }();
  return all_forms().subspan(first_form[operation]);
}

Word word_at(ByteView words, std::size_t index) {
  return static_cast<Word>(load_little(words.subspan(2 * index, 2)));
}

bool has_implied_words(const Form& form, ByteView words) {
  for (std::size_t i = 0; i < form.implied_count; ++i) {
    if (word_at(words, 1 + i) != form.implied[i]) return false;
  }
  return true;
}

Instruction read_operands(const Form& form, ByteView words) {
  Instruction instruction{&form};
  const auto packed = static_cast<Word>(word_at(words, 0) - form.word);
  if (form.packed == Packed::Count) instruction['n'] = packed;
  if (form.packed == Packed::Destination) instruction['d'] = full_address(packed);
  if (form.packed == Packed::Source) instruction['s'] = full_address(packed);
  std::size_t next = 1;
  for (const char letter : form.operands) {
    instruction[letter] =
        static_cast<std::uint32_t>(load_little(words.subspan(2 * next, 2 * form.words_of(letter))));
    next += form.words_of(letter);
  }
  for (std::size_t i = 0; i < form.carried; ++i) instruction.carried[i] = word_at(words, next + i);
  return instruction;
}

std::optional<std::string> axis_text(std::uint32_t word) {
  const unsigned axis = word >> 4;
  if (axis >= 1 && axis <= last_axis && axis_word(axis) == word) return std::to_string(axis);
  for (unsigned group = 1; group <= last_group; ++group) {
    if (group_word(group) == word) return fmt::format("G{}", group);
  }
  return std::nullopt;
}

std::string bit_numbers(std::uint32_t mask) {
  std::string text;
  for (; mask != 0; mask &= mask - 1)
    text += fmt::format("{}{}", text.empty() ? "" : ", ", std::countr_zero(mask));
  return text;
}

/// An immediate is in hex where its type depends on a variable, since hex gives the same bits to any type.
std::string immediate_text(const Form& form, std::uint32_t bits) {
  if (form.scale == Scale::Fixed) return fixed_text(bits);
  if (form.scale == Scale::Integer && form.spelling.find('=') == std::string_view::npos)
    return std::to_string(static_cast<std::int32_t>(bits));
  return fmt::format("0x{:0{}X}", bits, form.wide ? 8 : 4);
}

std::string carried_text(const Instruction& instruction, const NameFor& name_for,
                         const ImmediateFor& immediate_for) {
  if (const auto inner = carried_by(instruction)) return spell(*inner, name_for, immediate_for);
  std::string text = ".word";
  for (std::size_t i = 0; i < instruction.form->carried; ++i)
    text += fmt::format("{} 0x{:04X}", i == 0 ? "" : ",", instruction.carried[i]);
  return text;
}

std::string operand_text(const Instruction& instruction, char letter, const NameFor& name_for,
                         const ImmediateFor& immediate_for) {
  const Form& form = *instruction.form;
  const auto in_hex = [&] { return fmt::format("0x{:04X}", instruction[letter]); };
  switch (letter) {
    case '+': return form.increments ? "+" : "";
    case '*': return "{" + carried_text(instruction, name_for, immediate_for) + ";}";
    case 'c': return std::string(form.condition);
    case 'm': return std::string(form.space);
    case 'n': return std::to_string(instruction[letter]);
    case 'w':  // only a factor has a sign
      return std::to_string(form.has('s') ? sign_extend(instruction[letter], 16) : instruction[letter]);
    case 'i':
      return (immediate_for ? immediate_for(instruction) : std::nullopt)
          .value_or(immediate_text(form, instruction[letter]));
    case 'j':
    case 'k': return bit_numbers(instruction[letter]);
    case 'x': return axis_text(instruction[letter]).value_or(in_hex());
    case 'a':
    case 'o':
    case 'r': return in_hex();
    default: return name_for(instruction, letter);
  }
}

}  // namespace

std::optional<Instruction> decode(ByteView words, Generation generation) {
  if (words.size() < 2) return std::nullopt;
  const Word operation = word_at(words, 0);
  for (const Form& form : candidates_for(operation)) {
    if (!begins_with(form, operation, generation)) continue;
    if (words.size() < 2 * form.size()) break;
    if (!has_implied_words(form, words)) continue;
    Instruction instruction = read_operands(form, words);
    instruction.generation = generation;
    return instruction;
  }
  return std::nullopt;
}

std::optional<std::size_t> length_of(Word operation, Generation generation) {
  for (const Form& form : candidates_for(operation)) {
    if (begins_with(form, operation, generation)) return form.size();
  }
  return std::nullopt;
}

std::optional<Instruction> carried_by(const Instruction& instruction) {
  Bytes words;
  for (std::size_t i = 0; i < instruction.form->carried; ++i) append_little(words, instruction.carried[i], 2);
  const auto inner = decode(words, instruction.generation);
  return inner && inner->form->size() == instruction.form->carried ? inner : std::nullopt;
}

std::string spell(const Instruction& instruction, const NameFor& name_for,
                  const ImmediateFor& immediate_for) {
  std::string text;
  for (std::string_view rest = instruction.form->spelling; !rest.empty();
       rest.remove_prefix(rest[0] == '{' ? 3 : 1))
    text += rest[0] == '{' ? operand_text(instruction, rest[1], name_for, immediate_for)
                           : std::string(1, rest[0]);
  return text;
}

bool has_statement(const Instruction& instruction) {
  const Form& form = *instruction.form;
  if (form.only_in == Generation::Older) return false;
  if (form.has('j') && !std::has_single_bit(instruction['j'])) return false;
  if (form.has('k') && instruction['k'] == 0) return false;
  if (form.has('x') && !axis_text(instruction['x'])) return false;
  if (form.carried == 0) return true;
  const auto inner = carried_by(instruction);
  return inner && !inner->form->has('x') && has_statement(*inner);
}

}  // namespace asmkit::tml
