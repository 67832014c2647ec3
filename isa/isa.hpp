#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"
#include "base/source.hpp"

// What the shared code may know about a processor: its memories, the places where numbers go in its
// instructions, and a few hooks. Each target fills in one `Isa`, so nothing else asks which target it has.

namespace asmkit {

enum class Memory : std::uint8_t { Program, Data };
inline constexpr std::array all_memories = {Memory::Program, Memory::Data};

template <typename T>
struct PerMemory {
  T program{};
  T data{};

  constexpr T& operator[](Memory memory) { return memory == Memory::Program ? program : data; }
  constexpr const T& operator[](Memory memory) const { return memory == Memory::Program ? program : data; }
  friend bool operator==(const PerMemory&, const PerMemory&) = default;
};

constexpr std::string_view name_of(Memory memory) { return memory == Memory::Program ? "program" : "data"; }

/// A row of `Isa::fields`. The values are stored in objects.
enum class FieldId : std::uint8_t {};

/// A place for a number in an instruction or a cell, and the range of numbers that fit there.
struct Field {
  /// What messages call the number, such as "branch distance".
  std::string_view what;
  /// Octets from the start of the instruction.
  std::uint8_t position = 0;
  std::uint8_t octets = 0;
  std::int64_t min = 0;
  std::int64_t max = 0;
  /// If set, the field holds a distance, counted from this many cells past the start of the instruction.
  std::optional<std::int8_t> relative_to;
  /// Added to the number before it is stored.
  std::int8_t bias = 0;
  /// A better message than "out of range" for some numbers; empty for the others.
  std::string_view (*explain)(std::int64_t number) = nullptr;

  /// The number that stands for `value` in an instruction at `at`: the value itself, or the distance to it.
  [[nodiscard]] constexpr std::int64_t number_for(std::int64_t value, Address at) const {
    if (!relative_to) return value;
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(value) - at -
                                     static_cast<std::uint64_t>(*relative_to));
  }
  [[nodiscard]] constexpr bool holds(std::int64_t number) const { return number >= min && number <= max; }
  [[nodiscard]] constexpr std::uint64_t bits_for(std::int64_t number) const {
    return static_cast<std::uint64_t>(number) + static_cast<std::uint64_t>(bias);
  }
  /// The value that `instruction`, standing at `at`, was assembled from.
  [[nodiscard]] constexpr std::int64_t load(ByteView instruction, Address at) const {
    const std::uint64_t raw = load_little(instruction.subspan(position, octets));
    const auto stored = min < 0 ? static_cast<std::uint64_t>(sign_extend(raw, 8U * octets)) : raw;
    const Address base = relative_to ? at + static_cast<std::uint64_t>(*relative_to) : 0;
    return static_cast<std::int64_t>(stored - static_cast<std::uint64_t>(bias) + base);
  }
  constexpr void store(std::span<std::uint8_t> instruction, std::int64_t number) const {
    store_little(instruction.subspan(position, octets), bits_for(number));
  }

  /// The message for a number that the field does not hold.
  [[nodiscard]] std::string complaint(std::int64_t number) const;
  [[nodiscard]] std::string out_of_range(std::string_view spelled_number) const;
};

/// A field that takes whatever fits its width as signed or as unsigned.
constexpr Field plain_field(std::string_view what, std::uint8_t position, std::uint8_t octets) {
  if (octets == 8) return {what, position, octets, INT64_MIN, INT64_MAX, {}};
  const std::int64_t half = std::int64_t{1} << (8 * octets - 1);
  return {what, position, octets, -half, 2 * half - 1, {}};
}

struct MemoryInfo {
  std::uint8_t cell_octets = 1;
  /// "octet" or "word".
  std::string_view cell_name;
  /// The fields that fill one whole cell: as data, and as the value of a fill. Only their messages differ.
  FieldId cell{};
  FieldId fill{};
  /// The cell that `%align` pads with. In program memory it does nothing when run.
  std::int64_t padding = 0;
  /// The size that the usual board has; 0 if the processor has no such memory.
  Address usual_cells = Address{1} << 16;
  /// Where layout begins, and where an image file's first cell goes.
  Address origin = 0;
  /// The first address that no board has, if the processor sets such a limit.
  std::optional<Address> end{};
  /// False if it only gives variables their addresses, and no image of it is written.
  bool loaded = true;
  /// It is loaded in separate blocks, and the cells between them are left as they are: see `Image::blocks`.
  bool in_blocks = false;
};

/// What an instruction does with a program address. Sending code to another core counts as `Store`.
enum class AddressUse : std::uint8_t { None, Jump, Store };

/// The additions and subtractions, which the linker follows when they are applied to an address.
enum class Sum : std::uint8_t { None, Increment, Decrement, AddOperand, Add, Subtract };

/// What the linker must know of an instruction to move code around it.
struct InstructionFacts {
  std::uint8_t size = 1;
  bool falls_through = true;
  bool pushes_operand = false;
  std::optional<FieldId> operand;
  /// What it does with a program address: its operand if it has one, or else the top of the stack.
  AddressUse use = AddressUse::None;
  /// For a store, how many octets; 0 if the number of words is on the stack, under the address.
  std::uint8_t stored_octets = 0;
  /// How it could turn an address on the stack into another.
  Sum sum = Sum::None;
};

/// One of the encodings that `--relax` may give an instruction. `code` may be several machine instructions;
/// the operand goes in `field` of the one that begins `anchor` octets into it.
struct Form {
  Bytes code;
  std::uint8_t anchor = 0;
  FieldId field{};
};

/// What an instruction does with the words that it takes from the stack, as far as addresses care.
enum class StackAction : std::uint8_t {
  /// Works its result out from them, or uses them up if it has none.
  Compute,
  /// Copies, or brings up, the deepest word that it takes.
  Copy,
  Rotate,
  /// Leaves a word that comes from memory or from outside.
  Fetch,
  /// Starts to load the data cell whose address is on top. A later `Fetch` gives the word.
  Load,
  /// Stores the second word in the data cell whose address is on top.
  Store,
  /// The top word is a data address, from which it or later instructions reach an unknown number of cells.
  Walk,
  /// The same, and the second word says how many at most.
  Stream,
};

/// How an instruction's operand takes it away from the data address in a pointer register.
enum class PointerUse : std::uint8_t {
  None,
  /// It reaches the cell at that distance.
  Offset,
  /// It moves the pointer that far.
  Step,
};

/// Where control goes next. A Jump or Call without an operand takes its address from the stack.
enum class Flow : std::uint8_t { Next, Branch, Jump, Call, Return, Loop, Break, Continue, Discard, Reset };

/// What the linker needs beyond `InstructionFacts`, to follow addresses and to choose encodings.
struct OpcodeRules {
  std::uint8_t takes = 0;
  std::uint8_t leaves = 0;
  StackAction action = StackAction::Compute;
  /// All forms with the same effect, shortest first. Empty if there is no choice.
  std::vector<Form> forms{};
  PointerUse pointer = PointerUse::None;
  Flow flow = Flow::Next;
  /// False for an opcode that is no instruction.
  bool exists = false;
};

struct Isa;
class Diagnostics;
class SpellingHint;

/// A name that one of the linked files declares.
struct Declaration {
  /// With its type, if it has one.
  std::string_view name;
  PerMemory<Address> address;
  Location location;
  /// The source gave its address; the linker did not choose it.
  bool fixed = false;
  /// Its section was left out of the image.
  bool dropped = false;
};

/// For a language whose symbols have their types in their names.
struct TypedNames {
  std::string_view (*without_type)(std::string_view symbol);
  /// Reports declarations that disagree between files.
  void (*check_declarations)(std::span<const Declaration> declarations, Diagnostics& diagnostics) = nullptr;
  /// Advice for an undefined symbol if `constant`, of some linked file, explains it; else empty.
  std::string_view (*explain_undefined)(std::string_view symbol, std::string_view constant) = nullptr;
  /// False if a source cannot make a name private, so that no message should speak of that.
  bool has_private_names = true;
  /// True if symbols are in lower case, whatever case the source has them in.
  bool ignores_case = false;
};

/// The routines that come with the toolchain.
struct StandardLibrary {
  /// The start of the name of each of its labels and sections. Empty if there is no library.
  std::string_view prefix;
  /// What a source includes to get it.
  std::string_view file;

  [[nodiscard]] constexpr bool owns(std::string_view name) const {
    return !prefix.empty() && name.starts_with(prefix);
  }
};

/// Lets the linker read a target's instructions, which `--relax` needs and `--gc-sections` gains from.
struct RelaxRules {
  InstructionFacts (*inspect)(const Isa& isa, std::uint8_t opcode);
  OpcodeRules (*rules_for)(const Isa& isa, std::uint8_t opcode);
  /// The opcodes that copy and bring up the top word. Adding a depth of up to `deepest_reach` to one gives
  /// the opcode for the word at that depth.
  std::uint8_t copy_top = 0;
  std::uint8_t rotate_top = 0;
  std::uint8_t deepest_reach = 0;
};

/// All that shared code knows of an instruction set.
struct Isa {
  std::string_view name;
  PerMemory<MemoryInfo> memories;
  std::span<const Field> fields;
  /// The instruction that ends a program which would otherwise run on into a library or an archive member.
  ByteView stop_code{};
  /// The cell that stands for a directive of a `%test` block. Nothing if the target cannot run tests.
  std::optional<std::uint8_t> test_marker{};
  const RelaxRules* relax = nullptr;
  /// What messages call a symbol.
  std::string_view symbol_noun = "label";
  /// Checks a linked program as a whole, and writes its header. Throws Failure.
  void (*seal)(Bytes& program) = nullptr;
  /// The room that layout leaves for that header.
  Address header_cells = 0;
  const TypedNames* typed_names = nullptr;
  /// True if `jmpi:12` means the label `12`, so that the number has to be written in braces.
  bool numbers_can_be_labels = false;
  /// For a language in which a mistyped mnemonic reads as a label.
  void (*offer_mnemonics)(SpellingHint& hint) = nullptr;
  StandardLibrary library{};

  [[nodiscard]] constexpr const Field& field(FieldId id) const { return fields[index_of(id)]; }
  [[nodiscard]] constexpr std::size_t cell_octets(Memory memory) const {
    return memories[memory].cell_octets;
  }
  /// "3 words".
  [[nodiscard]] std::string count_cells(Memory memory, std::uint64_t count) const;
  /// The most cells that an image of this memory may have.
  [[nodiscard]] Address cell_limit(Memory memory) const;
  /// The usual size, or the next power of two that holds `needed` cells.
  [[nodiscard]] Address default_cells(Memory memory, Address needed) const;
  /// The size of the largest image that this memory can hold.
  [[nodiscard]] std::size_t most_octets(Memory memory) const {
    return memories[memory].end.value_or(cell_limit(memory)) * cell_octets(memory);
  }
  /// The messages for an image that does not fit the board, and for one that passes `cell_limit`.
  [[nodiscard]] std::string overflows(Memory memory, Address needed, Address size) const;
  [[nodiscard]] std::string too_large(Memory memory) const;
};

}  // namespace asmkit
