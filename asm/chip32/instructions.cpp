#include <fmt/format.h>

#include <algorithm>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "isa/name_table.hpp"

// Finds the row of the instruction table that a statement's mnemonic and operands fit, and encodes it.

namespace asmkit::chip32 {
namespace {

constexpr std::size_t most_operands = Shape{}.operands.size();

/// For each operand, 16 bits that hold a set of `Operand`s.
using Kinds = std::uint64_t;
template <typename... Each>
constexpr Kinds kinds_of(Each... kind) {
  return ((Kinds{1} << index_of(kind)) | ...);
}

/// What a row asks of the operands, and where in their list it finds each. `most_operands` is nowhere.
struct Pattern {
  Kinds kinds = 0;
  /// How many rows from this one on have its mnemonic. They stand together in the table.
  std::uint8_t rows_alike = 1;
  std::uint8_t x = most_operands;
  std::uint8_t y = most_operands;
  std::uint8_t third = most_operands;
  std::uint8_t expression = most_operands;
  /// Literal if there is no expression.
  Operand expression_kind = Operand::Literal;
};

constexpr auto patterns = [] {
  std::array<Pattern, rows.size()> all{};
  for (std::size_t row = rows.size(); row-- > 0;) {
    Pattern pattern;
    if (row + 1 < rows.size() && rows[row].mnemonic == rows[row + 1].mnemonic)
      pattern.rows_alike += all[row + 1].rows_alike;
    for (std::uint8_t position = 0; position < shapes[row].count; ++position) {
      const Operand kind = shapes[row].operands[position];
      pattern.kinds |= kinds_of(kind) << (16 * position);
      switch (kind) {
        case Operand::X: pattern.x = position; break;
        case Operand::Y:
        case Operand::Pointer: pattern.y = position; break;
        case Operand::Third: pattern.third = position; break;
        case Operand::Literal: break;
        default: pattern.expression = position; pattern.expression_kind = kind;
      }
    }
    all[row] = pattern;
  }
  return all;
}();

/// `bic x,#n` is the long form of `and x,#n`, with the bits inverted.
constexpr std::uint8_t bic_row = [] {
  std::uint8_t row = 0;
  while (rows[row].id != Id::And || !shapes[row].has(Operand::Long)) ++row;
  return row;
}();

constexpr auto first_rows = [] {
  NameTable<512, LetterCase::Matters> table;
  for (std::size_t row = 0; row < rows.size(); row += patterns[row].rows_alike)
    table.add(rows[row].mnemonic, static_cast<std::uint8_t>(row));
  table.add("bic", bic_row);
  return table;
}();

bool in_parentheses(std::string_view text) {
  return text.size() > 2 && text.front() == '(' && text.back() == ')';
}

/// The operands of one instruction, judged only by how they are written and not by their values.
struct Operands {
  std::size_t count = 0;
  /// What each could be.
  Kinds kinds = 0;
  /// The second has a space before it, and is no register.
  bool spaced = false;
  /// A register may have blanks around it.
  std::array<std::string_view, most_operands> texts;
  std::array<std::uint8_t, most_operands + 1> registers{};
  std::uint8_t last_register = 0;

  explicit Operands(std::string_view list) {
    if (!list.empty()) lexical::parse<grammar::OperandList>(list, *this);
  }

  void take(grammar::Register /*rule*/, std::string_view text) {
    last_register = static_cast<std::uint8_t>((text.size() > 2 ? 10 : 0) + text.back() - '0');
  }
  void take(grammar::RegisterItem /*rule*/, std::string_view item) {
    add(item, kinds_of(Operand::X, Operand::Y, Operand::Third));
  }
  void take(grammar::PointerItem /*rule*/, std::string_view item) { add(item, kinds_of(Operand::Pointer)); }
  void take(grammar::ListItem /*rule*/, std::string_view item) {
    spaced = spaced || (count == 1 && item.starts_with(' '));
    item = trim(item);
    if (item.starts_with('#')) return add(item, kinds_of(Operand::Short, Operand::Long, Operand::Count));
    add(item, in_parentheses(item) ? kinds_of(Operand::Direct) : 0);
  }

  void add(std::string_view item, Kinds could_be) {
    if (count < most_operands) {
      texts[count] = item;
      registers[count] = last_register;
      kinds |= (could_be | kinds_of(Operand::Target, Operand::Literal)) << (16 * count);
    }
    ++count;
  }

  [[nodiscard]] bool fit(std::size_t row) const {
    const Shape& shape = shapes[row];
    return (patterns[row].kinds & ~kinds) == 0 && shape.count == count &&
           (shape.literal.empty() || std::ranges::equal(shape.literal, texts[0]));
  }

  /// Without its `#` or parentheses.
  [[nodiscard]] std::string_view expression(const Pattern& pattern) const {
    const std::string_view text = texts[pattern.expression];
    if (pattern.expression_kind == Operand::Target) return trim(text);
    return pattern.expression_kind == Operand::Direct ? inside(text) : text.substr(1);
  }
};

/// False if the number earns a warning.
bool suits(Operand kind, std::int64_t number) {
  switch (kind) {
    case Operand::Short:
    case Operand::Direct: return number >= 0 && number <= UINT16_MAX;
    case Operand::Count: return number >= 1 && number <= 16;
    case Operand::Target: return (number & 0x1FFE) == number;
    default: return true;
  }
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

[[noreturn, gnu::noinline]] void refuse_spaced_sign(std::string_view sign, const Locate& locate) {
  throw Failure(ErrorCode::Ambiguous, locate(sign),
                "bass takes a sign after a space for 0, not for an anonymous label",
                "remove the space after the comma");
}

[[noreturn, gnu::noinline]] void refuse_operands(std::span<const Row> candidates, std::string_view mnemonic,
                                                 std::string_view operands, std::size_t count,
                                                 const Locate& locate) {
  if (count == 3 && mnemonic == "copy")
    throw Failure(ErrorCode::Unsupported, locate(mnemonic),
                  "bass's 'copy' with three operands is not supported");
  throw Failure(
      ErrorCode::Operand, locate(operands.empty() ? mnemonic : operands),
      quote(mnemonic) + (operands.empty() ? " needs an operand" : " cannot take " + quote(operands)),
      operands_hint(candidates, operands));
}

}  // namespace

/// Whether an immediate that is no name takes 32 bits. bass decides that by how it is written, not by its
/// value.
bool Pass::is_long_literal(std::string_view text) {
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
  return false;
}

bool Pass::is_long_name(std::string_view name) {
  const Entry::Constant* constant = names_.constant(name);
  const auto* variable = constant == nullptr ? names_.variable(name) : nullptr;
  if (constant == nullptr && variable == nullptr) return false;
  const std::int64_t number = constant != nullptr ? constant->value : variable->value;
  const bool wide = number < 0 || number > UINT16_MAX;
  if (wide && constant != nullptr && constant->pass < number_ && !grown_at_.known()) grown_at_ = at_;
  return wide;
}

std::uint32_t Pass::operand_value(Operand kind, std::string_view text, bool is_name, std::int64_t pc) {
  if (!last() && is_name) return 0;  // the first pass can neither fail on a name nor learn from it
  const std::size_t failures = failures_;
  const std::int64_t number = is_name ? accept(value_of_name(text, {pc}), text, {pc}) : value(text, pc);
  if (!last() || failures_ != failures) return 0;
  if (!suits(kind, number)) warn_of_operand(kind, text, number);
  return static_cast<std::uint32_t>(number);
}

void Pass::warn_of_operand(Operand kind, std::string_view text, std::int64_t number) {
  if (kind == Operand::Short || kind == Operand::Direct) {
    job_.diagnostics
        .warn(Warning::Truncated, locate(text),
              fmt::format("{:#x} is cut to 16 bits, and becomes {:#x}", number, number & UINT16_MAX))
        .hint(kind == Operand::Short ? "bass chooses the width from the text; give the value a name with "
                                       "'constant', before this line"
                                     : "");
  } else if (kind == Operand::Count) {
    job_.diagnostics.warn(Warning::ShiftCount, locate(text),
                          fmt::format("shift count {} is out of range (1..16), and becomes {}", number,
                                      ((number & 15) + 15) % 16 + 1));
  } else {
    job_.diagnostics.warn(Warning::JumpTarget, locate(text),
                          fmt::format("target {:#x} is {}, and becomes {:#x}", number,
                                      number % 2 != 0 ? "odd" : "outside RAM", number & 0x1FFE));
  }
}

[[gnu::flatten]] bool Pass::instruction(std::string_view text) {
  const std::string_view mnemonic = lexical::prefix<grammar::Name>(text);
  text.remove_prefix(mnemonic.size());
  const std::optional<std::uint8_t> first = first_rows.find(mnemonic);
  if (!first || (!text.empty() && lexical::prefix<grammar::BeforeOperands>(text).empty())) return false;
  const std::string_view operands = trim(text);
  const bool is_bic = *first == bic_row;
  const std::size_t candidates = is_bic ? 1 : patterns[*first].rows_alike;
  const Operands given(operands);
  if (given.spaced && given.count == 2 && lexical::matches<grammar::Anonymous>(given.texts[1]))
    refuse_spaced_sign(given.texts[1], locator());
  std::uint8_t row = *first;
  while (!given.fit(row)) {
    if (++row == *first + candidates)
      refuse_operands(std::span(rows).subspan(*first, candidates), mnemonic, operands, given.count,
                      locator());
  }

  const Pattern& pattern = patterns[row];
  ParsedInstruction parsed{row, given.registers[pattern.x], given.registers[pattern.y],
                           given.registers[pattern.third], is_bic};
  std::string_view expression;
  if (pattern.expression_kind != Operand::Literal) {
    expression = given.expression(pattern);
    parsed.is_name = lexical::matches<grammar::Name>(expression);
    parsed.start = static_cast<std::uint8_t>(expression.data() - text_.data());
    parsed.length = static_cast<std::uint8_t>(expression.size());
    if (!statement_->has_braces && text_.size() <= ParsedInstruction::longest_statement)
      statement_->meaning = parsed;
  }
  write_instruction(parsed, expression);
  return true;
}

[[gnu::noinline]] void Pass::write_instruction(ParsedInstruction parsed, std::string_view expression) {
  Instruction made{&rows[parsed.row], parsed.x, parsed.y, parsed.third};
  Operand kind = patterns[parsed.row].expression_kind;
  if ((kind == Operand::Short || kind == Operand::Direct) &&
      (parsed.is_name ? is_long_name(expression) : is_long_literal(expression))) {
    if (kind == Operand::Direct || made.row->id == Id::Crc)
      throw Failure(ErrorCode::OutOfRange, locate(expression),
                    quote(expression) + " is written as a 32-bit value, and only 16 bits fit here");
    ++made.row;  // the long form follows the short one in the table
    kind = Operand::Long;
  }
  const std::uint8_t size = made.shape().size;
  bool is_fixed = true;
  if (kind != Operand::Literal) {
    const std::optional<std::int64_t> number = parsed.is_name ? std::nullopt : short_number(expression);
    is_fixed = number && suits(kind, *number);
    // In bass, pc() in an operand that has its own word is the address of that word.
    const auto own_pc = static_cast<std::int64_t>(base_ + offset_ + (size > 2 ? 2 : 0));
    made.value = is_fixed ? static_cast<std::uint32_t>(*number)
                          : operand_value(kind, expression, parsed.is_name, own_pc);
  }
  if (parsed.inverts) made.value = ~made.value;
  const std::uint64_t octets = is_fixed || last() ? encode(made) : 0;
  if (is_fixed && !statement_->has_braces) statement_->meaning = EncodedInstruction{octets, size};
  write_encoded(octets, size);
}

void Pass::warn_of_odd_address() {
  if (!last() || failures_ != 0) return;
  job_.diagnostics
      .warn(Warning::OddAddress, whole_statement(),
            fmt::format("this instruction is at the odd address {:#x}", pc()))
      .hint("pad with 'while pc() % 2 {; db 0; }'");
}

}  // namespace asmkit::chip32
