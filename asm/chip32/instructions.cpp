#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "isa/name_table.hpp"

// Finds the row of the instruction table that a statement's mnemonic and operands fit, and encodes it.

namespace asmkit::chip32 {
namespace {

/// For each row, how many from there on have its mnemonic. They stand together in the table.
constexpr auto rows_alike = [] {
  std::array<std::uint8_t, rows.size()> counts{};
  counts.fill(1);
  for (std::size_t i = rows.size() - 1; i-- > 0;) {
    if (rows[i].mnemonic == rows[i + 1].mnemonic) counts[i] += counts[i + 1];
  }
  return counts;
}();

constexpr auto first_rows = [] {
  NameTable<256> table;
  for (std::size_t i = 0; i < rows.size(); i += rows_alike[i])
    table.add(rows[i].mnemonic, static_cast<std::uint8_t>(i));
  return table;
}();

std::span<const Row> rows_of(std::string_view mnemonic) {
  const std::optional<std::uint8_t> first = first_rows.find(mnemonic);
  // The table takes any letter case, and bass does not.
  if (!first || rows[*first].mnemonic != mnemonic) return {};
  return std::span(rows).subspan(*first, rows_alike[*first]);
}

bool is_register(std::string_view text) { return lexical::matches<grammar::Register>(text); }
bool is_expression(Operand kind) {
  return kind == Operand::Short || kind == Operand::Long || kind == Operand::Count ||
         kind == Operand::Direct || kind == Operand::Target;
}
bool in_parentheses(std::string_view text) {
  return text.size() > 2 && text.front() == '(' && text.back() == ')';
}
std::uint8_t register_number(std::string_view text) {
  return static_cast<std::uint8_t>((text.size() > 2 ? 10 : 0) + text.back() - '0');
}

/// A name, or a number that is too short to overflow. The first pass can neither fail on it nor learn from
/// it.
bool is_harmless(std::string_view expression) {
  return lexical::matches<grammar::Name>(expression) ||
         (expression.size() <= 16 && lexical::matches<grammar::Number>(expression));
}

/// Judges only by how the operands are written, not by their values.
bool operands_fit(const Shape& shape, std::span<const std::string_view> operands) {
  const std::span<const Operand> kinds = shape.list();
  const auto fits = [&shape](Operand kind, std::string_view text) {
    switch (kind) {
      case Operand::X:
      case Operand::Y:
      case Operand::Third: return is_register(text);
      case Operand::Short:
      case Operand::Long:
      case Operand::Count: return text.starts_with('#');
      case Operand::Pointer:
      case Operand::Direct:
        return in_parentheses(text) && is_register(inside(text)) == (kind == Operand::Pointer);
      case Operand::Target: return true;
      default: return text == shape.literal;
    }
  };
  return std::equal(kinds.begin(), kinds.end(), operands.begin(), operands.end(), fits);
}

std::string operands_hint(std::span<const Row> candidates, std::string_view given) {
  if (candidates[0].mnemonic == "ld" && given.find('(') != std::string_view::npos &&
      given.find('#') == std::string_view::npos)
    return "memory is reached with ld.b, ld.w or ld.l";
  const bool has_registers = shape_of(candidates[0]).has(Operand::X);
  return "it takes " +
         joined(candidates, " or ",
                [](const Row& each) { return each.operands.empty() ? "nothing" : quote(each.operands); }) +
         (has_registers ? "; x, y and r are r0 to r15, and a number needs its '#'" : "");
}

}  // namespace

/// Whether an immediate takes 32 bits. bass decides that by how it is written, not by its value.
bool Pass::is_long(std::string_view text) {
  if (text.starts_with('-')) return true;
  const std::size_t digits = text.size() - (text.starts_with('0') ? 2 : 1);
  if (lexical::matches<grammar::Hex>(text)) return digits > 4;
  if (lexical::matches<grammar::Binary>(text)) return digits > 16;
  if (const std::string_view decimal = lexical::prefix<grammar::Decimal>(text); !decimal.empty()) {
    const std::uint64_t number = parse_digits(decimal, 10).value_or(UINT64_MAX);
    if (number > INT32_MAX)
      throw Failure(ErrorCode::OutOfRange, locate(text),
                    "bass cuts a decimal immediate of 2147483648 or more to 16 bits", "write it in hex");
    return number > UINT16_MAX;
  }
  if (!lexical::matches<grammar::Name>(text)) return false;
  const Entry::Constant* constant = names_.constant(text);
  const auto* variable = constant == nullptr ? names_.variable(text) : nullptr;
  if (constant == nullptr && variable == nullptr) return false;
  const std::int64_t number = constant != nullptr ? constant->value : variable->value;
  const bool wide = number < 0 || number > UINT16_MAX;
  if (wide && constant != nullptr && constant->pass < number_ && !grown_at_.known()) grown_at_ = at_;
  return wide;
}

std::uint32_t Pass::operand_value(Operand kind, std::string_view text, std::int64_t pc) {
  if (!last() && is_harmless(text)) return 0;
  const std::size_t failures = failures_;
  const std::int64_t number = value(text, pc);
  if (!last() || failures_ != failures) return 0;
  if ((kind == Operand::Short || kind == Operand::Direct) && (number < 0 || number > UINT16_MAX)) {
    job_.diagnostics
        .warn(Warning::Truncated, locate(text),
              fmt::format("{:#x} is cut to 16 bits, and becomes {:#x}", number, number & UINT16_MAX))
        .hint(kind == Operand::Short ? "bass chooses the width from the text; give the value a name with "
                                       "'constant', before this line"
                                     : "");
  } else if (kind == Operand::Count && (number < 1 || number > 16)) {
    job_.diagnostics.warn(Warning::ShiftCount, locate(text),
                          fmt::format("shift count {} is out of range (1..16), and becomes {}", number,
                                      ((number & 15) + 15) % 16 + 1));
  } else if (kind == Operand::Target && (number & 0x1FFE) != number) {
    job_.diagnostics.warn(Warning::JumpTarget, locate(text),
                          fmt::format("target {:#x} is {}, and becomes {:#x}", number,
                                      number % 2 != 0 ? "odd" : "outside RAM", number & 0x1FFE));
  }
  return static_cast<std::uint32_t>(number);
}

const Row& Pass::row_for(std::span<const Row> candidates, std::string_view mnemonic,
                         std::string_view operands) {
  split_list(operands, items_);
  if (items_.size() == 3 && mnemonic == "copy")
    throw Failure(ErrorCode::Unsupported, locate(mnemonic),
                  "bass's 'copy' with three operands is not supported");
  const bool sign_after_space = items_.size() == 2 && items_[1].starts_with(' ') &&
                                lexical::matches<grammar::Anonymous>(trim(items_[1]));
  if (sign_after_space)
    throw Failure(ErrorCode::Ambiguous, locate(trim(items_[1])),
                  "bass takes a sign after a space for 0, not for an anonymous label",
                  "remove the space after the comma");
  for (std::string_view& item : items_) item = trim(item);
  const auto row = std::ranges::find_if(
      candidates, [this](const Row& each) { return operands_fit(shape_of(each), items_); });
  if (row == candidates.end()) {
    throw Failure(
        ErrorCode::Operand, locate(operands.empty() ? mnemonic : operands),
        quote(mnemonic) + (operands.empty() ? " needs an operand" : " cannot take " + quote(operands)),
        operands_hint(candidates, operands));
  }
  return *row;
}

bool Pass::instruction(std::string_view mnemonic, std::string_view operands) {
  const bool is_bic = mnemonic == "bic";
  const std::span<const Row> candidates = is_bic ? rows_of("and").subspan(1, 1) : rows_of(mnemonic);
  if (candidates.empty()) return false;
  const Row& row = row_for(candidates, mnemonic, operands);
  const Shape& shape = shape_of(row);
  ParsedInstruction& parsed = statement_->instruction;
  parsed = {.row = static_cast<std::uint8_t>(&row - rows.data()), .inverts = is_bic};

  std::string_view expression = text_.substr(0, 0);
  for (std::size_t i = 0; i < items_.size(); ++i) {
    const Operand kind = shape.operands[i];
    std::string_view text = items_[i];
    if (kind == Operand::Direct || kind == Operand::Pointer) text = inside(text);
    if (kind == Operand::Short || kind == Operand::Long || kind == Operand::Count) text.remove_prefix(1);
    if (kind == Operand::X) parsed.x = register_number(text);
    if (kind == Operand::Y || kind == Operand::Pointer) parsed.y = register_number(text);
    if (kind == Operand::Third) parsed.third = register_number(text);
    if (!is_expression(kind)) continue;
    parsed.kind = kind;
    expression = text;
  }
  if (!statement_->has_braces && text_.size() <= ParsedInstruction::longest_statement) {
    statement_->is_parsed = true;
    parsed.start = static_cast<std::uint8_t>(expression.data() - text_.data());
    parsed.length = static_cast<std::uint8_t>(expression.size());
  }
  write_instruction(parsed, expression);
  return true;
}

void Pass::write_instruction(const ParsedInstruction& parsed, std::string_view expression) {
  Instruction made{&rows[parsed.row], parsed.x, parsed.y, parsed.third};
  Operand kind = parsed.kind;
  if ((kind == Operand::Short || kind == Operand::Direct) && is_long(expression)) {
    if (kind == Operand::Direct || made.row->id == Id::Crc)
      throw Failure(ErrorCode::OutOfRange, locate(expression),
                    quote(expression) + " is written as a 32-bit value, and only 16 bits fit here");
    ++made.row;  // the long form follows the short one in the table
    kind = Operand::Long;
  }
  const std::size_t size = made.shape().size;
  // In bass, pc() in an operand that has its own word is the address of that word.
  if (is_expression(kind))
    made.value =
        operand_value(kind, expression, static_cast<std::int64_t>(base_ + offset_ + (size > 2 ? 2 : 0)));
  if (parsed.inverts) made.value = ~made.value;
  if (!std::exchange(last_instruction_was_odd_, pc() % 2 != 0) && pc() % 2 != 0 && last() && failures_ == 0)
    job_.diagnostics
        .warn(Warning::OddAddress, whole_statement(),
              fmt::format("this instruction is at the odd address {:#x}", pc()))
        .hint("pad with 'while pc() % 2 {; db 0; }'");
  const std::span<std::uint8_t> room = take_room(size, Content::Instruction);
  if (last()) store_little(room, encode(made));
}

}  // namespace asmkit::chip32
