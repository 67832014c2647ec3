#pragma once

#include <functional>

#include "isa/isa.hpp"

/// Technosoft's TML: jumps, calls and the integer core.
namespace asmkit::tml {

extern const Isa isa;
using Word = std::uint16_t;

enum class Id : std::uint8_t {
  Nop,
  End,
  Begin,
  Abort,
  Ret,
  Goto,
  Call,
  Calls,
  Set,
  Negate,
  Add,
  Subtract,
  Srb,
  SetFar,
  Store,
  Load,
  ShiftRight,
  ShiftLeft,
  Widen,
  Drive,
};

/// What the operation word holds besides the operation.
enum class Packed : std::uint8_t { Nothing, Destination, Count };

struct Condition {
  std::string_view name;
  Word bits;
};
inline constexpr auto conditions = std::to_array<Condition>(
    {{"EQ", 0xC0}, {"NEQ", 0xA0}, {"LT", 0x90}, {"LEQ", 0x88}, {"GT", 0x84}, {"GEQ", 0x82}});
inline constexpr auto spaces = std::to_array<std::string_view>({"pm", "dm", "spi"});

/// One encoding of a statement. `word` is its operation word before a destination or count is added in.
struct Form {
  Word word = 0;
  Id id = Id::Nop;
  /// The data words, a letter each: d, s, p and v are the addresses of the destination, source, pointer and
  /// tested variable, t is a target, i an immediate of one or two words, and a and o are masks.
  std::string_view operands{};
  /// As a source has it, with each operand's letter in braces; n is a count, c the condition, m the memory
  /// and + the increment.
  std::string_view spelling{};
  bool wide = false;
  Packed packed = Packed::Nothing;
  std::string_view condition{};
  std::string_view space{};
  bool increments = false;

  [[nodiscard]] constexpr bool has(char operand) const {
    return operands.find(operand) != std::string_view::npos;
  }
  /// The word that the statement begins with. Empty for an assignment.
  [[nodiscard]] constexpr std::string_view keyword() const {
    return spelling.starts_with('{') || spelling.starts_with('(') ? ""
                                                                  : spelling.substr(0, spelling.find(' '));
  }
  [[nodiscard]] constexpr unsigned largest_count() const { return id == Id::Widen ? 16 : 15; }
  [[nodiscard]] constexpr std::size_t size() const {
    return 1 + operands.size() + (wide && has('i') ? 1 : 0);
  }
  /// Whether the variable in that place has 32 bits.
  [[nodiscard]] constexpr bool is_wide(char operand) const {
    return wide && operand != 'p' && (operand != 's' || id != Id::Widen);
  }
};

std::span<const Form> all_forms();

enum class Type : std::uint8_t { Int, Long, Fixed };
inline constexpr auto type_names = std::to_array<std::string_view>({"int", "long", "fixed"});

struct Predefined {
  std::string_view name;
  Word address;
  Type type;
};
inline constexpr auto predefined = std::to_array<Predefined>({{"VAR_I1", 0x366, Type::Int},
                                                              {"VAR_I2", 0x367, Type::Int},
                                                              {"VAR_LF", 0x368, Type::Long},
                                                              {"APOS", 0x228, Type::Long},
                                                              {"CPOS", 0x29E, Type::Long},
                                                              {"CSPD", 0x2A0, Type::Fixed},
                                                              {"MCR", 0x309, Type::Int},
                                                              {"DER", 0x3AD, Type::Int},
                                                              {"MER", 0x8FC, Type::Int},
                                                              {"SRL", 0x90E, Type::Int},
                                                              {"SRH", 0x90F, Type::Int}});

/// A variable has a second symbol, such as "long sum", so that files which disagree on its type do not link.
std::string typed_symbol(Type type, std::string_view name);

/// The ten-bit form of a data address, which fits in an operation word. Only two pages of memory have one.
std::optional<Word> short_address(Address address);

/// A literal of a variable of that type, as its bits: decimal, hex or fixed-point, with any sign. Throws
/// Failure, with no location.
std::uint32_t literal_bits(std::string_view text, Type type);

/// A decoded instruction. Its operands are found by their letters in `Form`.
struct Instruction {
  const Form* form = nullptr;
  std::array<std::uint32_t, 26> by_letter{};

  std::uint32_t& operator[](char letter) { return by_letter[static_cast<std::size_t>(letter - 'a')]; }
  std::uint32_t operator[](char letter) const { return by_letter[static_cast<std::size_t>(letter - 'a')]; }
};

/// `words` are little-endian. Nothing for a word that we do not know, or if they end too soon.
std::optional<Instruction> decode(ByteView words);
/// `name_for` spells a variable or a target, given its letter.
std::string spell(const Instruction& instruction, const std::function<std::string(char letter)>& name_for);

/// The manual's instruction reference, made from the table.
std::string reference();

}  // namespace asmkit::tml
