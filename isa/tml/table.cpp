#include "isa/tml/table.hpp"

#include <fmt/format.h>

#include <cmath>
#include <locale>
#include <sstream>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "isa/tml/variables.hpp"

// A TML instruction is an operation word and up to four data words. The assembler, disassembler and emulator
// all find an instruction's encoding in the table here, so they cannot disagree.

namespace asmkit::tml {
namespace {

// clang-format off
constexpr auto plain_forms = std::to_array<Form>({
  {0x0000, Id::Nop, "", "NOP"}, {0x0001, Id::End, "", "END"}, {0x649C, Id::Begin, "", "BEGIN"},
  {0x1C02, Id::Abort, "", "ABORT"}, {0x0404, Id::Ret, "", "RET"},
  {0x7400, Id::Goto, "t", "GOTO {t}"}, {0x7600, Id::Goto, "p", "GOTO {p}"},
  {0x7401, Id::Call, "t", "CALL {t}"}, {0x7601, Id::Call, "p", "CALL {p}"},
  {0x1C01, Id::Calls, "t", "CALLS {t}"}, {0x1E01, Id::Calls, "p", "CALLS {p}"},
  {0x5800, Id::Srb, "ao", "SRB {d}, {a}, {o}", false, Packed::Destination},
  {0x8960, Id::Widen, "ds", "{d} = {s} << {n}", true, Packed::Count},
  {0x0020, Id::Drive, "", "ENDINIT"}, {0x0102, Id::Drive, "", "AXISON"}, {0x0002, Id::Drive, "", "AXISOFF"},
  {0x0108, Id::Drive, "", "UPD"}, {0x0008, Id::Drive, "", "UPD!"}, {0x01C4, Id::Drive, "", "STOP"},
  {0x0408, Id::Drive, "", "WAIT!"}, {0x700F, Id::Drive, "", "!MC"}, {0x0402, Id::Drive, "", "RESET"},
  {0x0510, Id::Drive, "", "EINT"}, {0x0410, Id::Drive, "", "DINT"}, {0x0504, Id::Drive, "", "RETI"},
});

/// The 16-bit form of each, and what is added to its operation word to give the 32-bit form. A row with {c}
/// stands for one form for each condition, and a row with {m} for one for each memory, with and without {+}.
constexpr auto two_width_forms = std::to_array<std::pair<Form, Word>>({
  {{0x7400, Id::Goto, "vt", "GOTO {t}, {v}, {c}"}, 0x100}, {{0x7600, Id::Goto, "vp", "GOTO {p}, {v}, {c}"}, 0x100},
  {{0x7401, Id::Call, "vt", "CALL {t}, {v}, {c}"}, 0x100}, {{0x7601, Id::Call, "vp", "CALL {p}, {v}, {c}"}, 0x100},
  {{0x2000, Id::Set, "i", "{d} = {i}", false, Packed::Destination}, 0x400},
  {{0x2800, Id::Set, "s", "{d} = {s}", false, Packed::Destination}, 0x400},
  {{0x3000, Id::Negate, "s", "{d} = -{s}", false, Packed::Destination}, 0x400},
  {{0x3800, Id::Add, "i", "{d} += {i}", false, Packed::Destination}, 0x400},
  {{0x4000, Id::Add, "s", "{d} += {s}", false, Packed::Destination}, 0x400},
  {{0x4800, Id::Subtract, "i", "{d} -= {i}", false, Packed::Destination}, 0x400},
  {{0x5000, Id::Subtract, "s", "{d} -= {s}", false, Packed::Destination}, 0x400},
  {{0x9004, Id::SetFar, "di", "{d},dm = {i}"}, 1}, {{0x9014, Id::SetFar, "ds", "{d},dm = {s}"}, 1},
  {{0x90A0, Id::Store, "pi", "({p}{+}),{m} = {i}"}, 1}, {{0x90B0, Id::Store, "ps", "({p}{+}),{m} = {s}"}, 1},
  {{0x9180, Id::Load, "pd", "{d} = ({p}{+}),{m}"}, 1},
  {{0x8800, Id::ShiftRight, "d", "{d} >>= {n}", false, Packed::Count}, 0x100},
  {{0x8820, Id::ShiftLeft, "d", "{d} <<= {n}", false, Packed::Count}, 0x100},
});
// clang-format on

/// A list that can be built at compile time.
struct FormList {
  std::array<Form, 160> forms{};
  std::size_t size = 0;

  constexpr void add(Form form, int added_to_word) {
    form.word = static_cast<Word>(form.word + added_to_word);
    forms[size++] = form;
  }

  /// Adds a form for each condition or memory that `form` can name.
  constexpr void add_variants(Form form, int width_bits) {
    constexpr int memory_step = 4;
    constexpr int no_increment_bit = 0x80;
    if (form.has('v')) {
      for (const Condition& condition : conditions) {
        form.condition = condition.name;
        add(form, width_bits + condition.bits);
      }
    } else if (form.id == Id::Store || form.id == Id::Load) {
      int memory_bits = 0;
      for (const std::string_view space : spaces) {
        form.space = space;
        form.increments = false;
        add(form, width_bits + memory_bits);
        form.increments = true;
        add(form, width_bits + memory_bits - no_increment_bit);
        memory_bits += memory_step;
      }
    } else {
      add(form, width_bits);
    }
  }
};

constexpr FormList expanded_forms = [] {
  FormList all;
  for (const Form& form : plain_forms) all.add(form, 0);
  for (const auto& row : two_width_forms) {
    Form form = row.first;
    all.add_variants(form, 0);
    form.wide = true;
    all.add_variants(form, row.second);
  }
  return all;
}();

/// The largest number that may be added to a form's operation word.
std::uint32_t largest_packed(const Form& form) {
  switch (form.packed) {
    case Packed::Count: return form.largest_count();
    case Packed::Destination: return 0x3FF;
    default: return 0;
  }
}

/// Digits with at most one point among them. Nothing for any other text.
std::optional<double> parse_decimal(const std::string& digits) {
  double number = 0;
  if (digits.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
  // A stream, because not every standard library has `from_chars` for floating point.
  std::istringstream stream(digits);
  stream.imbue(std::locale::classic());
  stream >> number;
  return stream.fail() || !stream.eof() ? std::nullopt : std::optional(number);
}

std::optional<double> parse_hex(std::string_view digits) {
  const auto whole = parse_digits(digits, 16);
  return whole ? std::optional(static_cast<double>(*whole)) : std::nullopt;
}

/// `END`, little-endian.
constexpr std::array<std::uint8_t, 2> stop_code = {0x01, 0x00};
constexpr std::array word_fields = {plain_field("word", 0, 2)};
constexpr Address first_variable = 0x3B0;

}  // namespace

constinit const Isa isa = {
    .name = "tml",
    .memories =
        {{.cell_octets = 2, .cell_name = "word", .origin = 0x4000, .end = 0x10000, .in_blocks = true},
         {.cell_octets = 2, .cell_name = "word", .origin = first_variable, .end = 0x400, .loaded = false}},
    .fields = word_fields,
    .stop_code = stop_code,
    .symbol_noun = "name",
    .typed_names = &typed_variables};

std::span<const Form> all_forms() { return std::span(expanded_forms.forms).first(expanded_forms.size); }

std::string typed_symbol(Type type, std::string_view name) {
  return fmt::format("{} {}", type_names[index_of(type)], to_lower(name));
}

std::optional<Word> short_address(Address address) {
  if (address >= 0x200 && address < 0x400) return static_cast<Word>(address - 0x200);
  if (address >= 0x800 && address < 0xA00) return static_cast<Word>(address - 0x600);
  return std::nullopt;
}

std::uint32_t literal_bits(std::string_view text, Type type) {
  const bool negative = text.starts_with('-');
  const std::string digits = to_lower(trim(text.substr(negative || text.starts_with('+') ? 1 : 0)));
  const bool hex = digits.starts_with("0x");
  const bool scaled = type == Type::Fixed && !hex;
  if (!hex && !scaled && digits.find('.') != std::string::npos)
    throw Failure(ErrorCode::Type, quote(text) + " is a fixed literal, and this takes an integer");
  const std::optional<double> number =
      hex ? parse_hex(std::string_view(digits).substr(2)) : parse_decimal(digits);
  if (!number) throw Failure(ErrorCode::Syntax, quote(text) + " is not a number");
  const double bits = std::round(*number * (scaled ? 65536 : 1)) * (negative ? -1 : 1);
  const Field range = plain_field("number", 0, type == Type::Int ? 2 : 4);
  if (bits < static_cast<double>(range.min) || bits > static_cast<double>(scaled ? INT32_MAX : range.max)) {
    throw Failure(ErrorCode::OutOfRange,
                  scaled ? fmt::format("number {} is out of range (-32768..32767.99998)", printable(text))
                         : range.out_of_range(printable(text)));
  }
  return static_cast<std::uint32_t>(static_cast<std::int64_t>(bits)) &
         (type == Type::Int ? 0xFFFF : UINT32_MAX);
}

std::optional<Instruction> decode(ByteView words) {
  if (words.size() < 2) return std::nullopt;
  const auto word = static_cast<std::uint32_t>(load_little(words.first(2)));
  for (const Form& form : all_forms()) {
    const std::uint32_t packed = word - form.word;
    if (packed > largest_packed(form)) continue;
    if (words.size() < 2 * form.size()) break;
    Instruction instruction{&form};
    if (form.packed == Packed::Count) instruction['n'] = packed;
    if (form.packed == Packed::Destination) instruction['d'] = packed + (packed < 0x200 ? 0x200 : 0x600);
    for (std::size_t i = 0; i < form.operands.size(); ++i) {
      instruction[form.operands[i]] = static_cast<std::uint32_t>(
          load_little(words.subspan(2 + 2 * i, form.operands[i] == 'i' && form.wide ? 4 : 2)));
    }
    return instruction;
  }
  return std::nullopt;
}

std::string spell(const Instruction& instruction, const std::function<std::string(char letter)>& name_for) {
  const Form& form = *instruction.form;
  const auto operand = [&](char letter) {
    switch (letter) {
      case '+': return std::string(form.increments ? "+" : "");
      case 'c': return std::string(form.condition);
      case 'm': return std::string(form.space);
      case 'n': return std::to_string(instruction[letter]);
      case 'i':
      case 'a':
      case 'o': return fmt::format("0x{:0{}X}", instruction[letter], form.wide ? 8 : 4);
      default: return name_for(letter);
    }
  };
  std::string text;
  for (std::string_view rest = form.spelling; !rest.empty(); rest.remove_prefix(rest[0] == '{' ? 3 : 1))
    text += rest[0] == '{' ? operand(rest[1]) : std::string(1, rest[0]);
  return text;
}

std::string reference() {
  std::string text =
      "# TML instructions\n\nd, s, p and v are variables, t is a target, i an immediate, n a count, and a "
      "and o are masks.\n\n"
      "| Operation word | Data words | Bits | Statement |\n|---|---|---|---|\n";
  for (const Form& form : all_forms()) {
    if (form.id == Id::Drive) continue;
    text += fmt::format(
        "| {:04X}{} | {} | {} | `{}` {} {}{} |\n", form.word,
        form.packed == Packed::Nothing ? "" : (form.packed == Packed::Count ? " + n" : " + short d"),
        form.operands, form.wide ? 32 : 16, form.spelling, form.condition, form.space,
        form.increments ? " +" : "");
  }
  return text;
}

}  // namespace asmkit::tml
