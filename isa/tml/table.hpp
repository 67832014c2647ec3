#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "isa/isa.hpp"

/// Technosoft's TML, the language of its motor drives.
namespace asmkit::tml {

extern const Isa isa;
using Word = std::uint16_t;

/// What a form does. The letters are explained at `Form::operands`.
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
  Srb,  ///< and SRBL
  SetFar,
  Store,
  Load,
  ShiftRight,
  ShiftLeft,
  Widen,
  MultiplyRight,  ///< the product register = s * (f or w) >> n
  MultiplyLeft,
  ProductRight,  ///< the product register >>= n
  ProductLeft,
  Divide,  ///< d /= f

  Mode,  ///< MODE, CPA, TUM1 and the like: MCR = (MCR & a) | o
  AxisOn,
  AxisOff,
  Update,
  UpdateOnEvent,
  Stop,
  StopOnEvent,
  SetPosition,     ///< SAP i or s
  TargetToActual,  ///< STA: TPOS = APOS
  Homing,
  Function,  ///< calls entry n, from 1, of the function table
  Reset,
  ResetFault,
  ReturnFromInterrupt,

  Wait,  ///< for at most i samples, if it has an i
  OnMotionComplete,
  OnOver,  ///< the variable at e is over i or s
  OnUnder,
  OnRelativeOver,  ///< the same for a position that counts from the start of the move
  OnRelativeUnder,
  OnRelativeTime,
  OnAbsoluteTime,
  OnInputLow,  ///< the input in the mask j; on older drives, the bit a of the port r
  OnInputHigh,
  OnSwitch,  ///< a limit switch or a capture input

  ReadInputs,    ///< d = the inputs in the mask k; on older drives, the bits a of the port r
  WriteOutputs,  ///< the outputs in the mask k = a or s

  RemoteSet,      ///< d of axis x = s
  RemoteGet,      ///< d = s of axis x
  RemoteCommand,  ///< sends the carried words to axis x
  Drive,          ///< any other command to the drive
};

/// What is added to the operation word: the short address of d or s, or the number n.
enum class Packed : std::uint8_t { Nothing, Destination, Source, Count };

/// How we know an encoding.
enum class Evidence : std::uint8_t {
  Documents,
  OlderImages,  ///< documents, and compiled images for older drives, whose sources we do not have
  Compiler,     ///< seen in the output of the vendor's compiler
};

/// Older and newer drives encode their inputs differently.
enum class Generation : std::uint8_t { Newer, Older };

/// What a decimal number means as the operand i of a command.
enum class Scale : std::uint8_t {
  Integer,
  Fixed,
  AsWritten,  ///< `fixed` if it has a point
  AsWatched,  ///< it has the type of the variable e
};

struct Condition {
  std::string_view name;
  Word bits;
};
inline constexpr auto conditions = std::to_array<Condition>(
    {{"EQ", 0xC0}, {"NEQ", 0xA0}, {"LT", 0x90}, {"LEQ", 0x88}, {"GT", 0x84}, {"GEQ", 0x82}});
inline constexpr auto spaces = std::to_array<std::string_view>({"pm", "dm", "spi"});

/// The most words that one axis can send to another, and the most that an instruction has.
inline constexpr std::size_t most_carried = 5;
inline constexpr std::size_t longest_instruction = 2 + most_carried;

/// One encoding of a statement. `word` is its operation word before anything is packed into it.
struct Form {
  Word word = 0;
  Id id = Id::Nop;
  /// The data words, a letter each.
  /// - Addresses of variables: d destination, s source, p pointer, v tested by a jump, e watched by an event,
  ///   f a factor or divisor of 16 bits.
  /// - Numbers: t a target, i an immediate (two words if the form is wide), w one word, a and o bit patterns.
  /// - k a mask of inputs or outputs, j a mask of one input, r a port's address, x an axis or a group.
  std::string_view operands{};
  /// As a source has it, with each operand's letter in braces; n is the packed number, c the condition, m the
  /// memory, + the increment and * the carried statement.
  std::string_view spelling{};
  Evidence evidence = Evidence::Documents;
  bool wide = false;
  Packed packed = Packed::Nothing;
  /// The range of n.
  std::uint8_t least_count = 0;
  std::uint8_t largest_count = 0;
  /// The first `implied_count` data words always have these values, and the source does not give them.
  std::array<Word, 2> implied{};
  std::uint8_t implied_count = 0;
  /// The words of the statement that follows the operands.
  std::uint8_t carried = 0;
  Scale scale = Scale::Integer;
  /// Nothing if both generations have it.
  std::optional<Generation> only_in{};
  std::string_view condition{};
  std::string_view space{};
  bool increments = false;

  /// Whether a data word holds that operand.
  [[nodiscard]] constexpr bool has(char operand) const {
    return operands.find(operand) != std::string_view::npos;
  }
  [[nodiscard]] constexpr std::size_t words_of(char operand) const { return operand == 'i' && wide ? 2 : 1; }
  [[nodiscard]] constexpr std::size_t size() const {
    return 1 + operands.size() + (wide && has('i') ? 1 : 0) + carried;
  }
  /// Whether the next instruction may run after it.
  [[nodiscard]] constexpr bool falls_through() const {
    return id != Id::End && id != Id::Ret && id != Id::ReturnFromInterrupt && (id != Id::Goto || has('v'));
  }
  /// Whether the variable in that place has 32 bits.
  [[nodiscard]] constexpr bool is_wide(char operand) const {
    return wide && operand != 'p' && operand != 'f' && (operand != 's' || id != Id::Widen);
  }
};

constexpr bool names_variable(char operand) {
  return std::string_view("dspvef").find(operand) != std::string_view::npos;
}

/// Where several forms fit the same words, the first is the one to show.
std::span<const Form> all_forms();

/// The ten-bit form of a data address, which fits in an operation word. Only two pages of memory have one.
std::optional<Word> short_address(Address address);
constexpr Word full_address(Word short_form) {
  return static_cast<Word>(short_form + (short_form < 0x200 ? 0x200 : 0x600));
}

inline constexpr unsigned last_axis = 255;
inline constexpr unsigned last_group = 8;
/// The operand x.
constexpr Word axis_word(unsigned axis) { return static_cast<Word>(axis << 4); }
constexpr Word group_word(unsigned group) { return static_cast<Word>(0x1000 + (0x10 << (group - 1))); }

}  // namespace asmkit::tml
