#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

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

/// A place for a number in an instruction or a cell: every operand and fix-up has one, and with it its range.
struct Field {
  /// What messages call the checked number.
  std::string_view what;
  /// Octets from the start of the instruction.
  std::uint8_t position = 0;
  std::uint8_t octets = 0;
  std::int64_t min = 0;
  std::int64_t max = 0;
  /// If set, the checked number is the distance from the instruction's address plus this.
  std::optional<std::int8_t> relative_to;
  /// Added to the checked number to give what is stored.
  std::int8_t bias = 0;
  /// A better message than "out of range" for some numbers; empty for the others.
  std::string_view (*explain)(std::int64_t number) = nullptr;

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
  /// The field of one whole cell, and the same as a fill value.
  FieldId cell{};
  FieldId fill{};
  /// The cell that `%align` pads with. In program memory it does nothing when run.
  std::int64_t padding = 0;
  /// The size that the usual board has; 0 if the processor has no such memory.
  Address usual_cells = Address{1} << 16;
  /// Where layout begins, and where an image file's first cell goes.
  Address origin = 0;
  /// An address that no board lets a program pass.
  std::optional<Address> end{};
  /// False if it only gives variables their addresses, and no image of it is written.
  bool loaded = true;
  /// It is loaded in separate blocks, and the cells between them are left as they are: see `Image::blocks`.
  bool in_blocks = false;
};

enum class AddressUse : std::uint8_t { None, Jump, Store };

enum class Sum : std::uint8_t { None, Increment, Decrement, AddOperand, Add, Subtract };

/// What the linker must know of an instruction to move code around it.
struct InstructionFacts {
  std::uint8_t size = 1;
  bool falls_through = true;
  bool pushes_operand = false;
  std::optional<FieldId> operand;
  /// What it does with a program address: its operand if it has one, or else the top of the stack.
  AddressUse use = AddressUse::None;
  /// Store: how much it touches; 0 if only the run knows.
  std::uint8_t stored_octets = 0;
  /// How it could turn an address on the stack into another.
  Sum sum = Sum::None;
};

/// One way to spell an instruction: `code`, with `field` filled in as for an instruction at `anchor`.
struct Form {
  Bytes code;
  std::uint8_t anchor = 0;
  FieldId field{};
};

struct Isa;
class SpellingHint;

/// For a language whose symbols have their types in their names.
struct TypedNames {
  std::string_view (*without_type)(std::string_view symbol);
  /// Null if the names are functions, which may be overloaded. Otherwise they are variables of so many cells,
  /// and an object's constants are those that have an address of their own.
  Address (*variable_cells)(std::string_view symbol) = nullptr;
};

struct RelaxRules {
  InstructionFacts (*inspect)(const Isa& isa, std::uint8_t opcode);
  /// All forms with the same effect, shortest first. Empty if there is no choice.
  std::vector<Form> (*forms)(const Isa& isa, std::uint8_t opcode);
};

/// All that shared code knows of an instruction set.
struct Isa {
  std::string_view name;
  PerMemory<MemoryInfo> memories;
  std::span<const Field> fields;
  /// Ends a program that would otherwise run on into library code.
  ByteView stop_code{};
  const RelaxRules* relax = nullptr;
  /// What messages call a symbol.
  std::string_view symbol_noun = "label";
  /// Checks a linked program as a whole, and fills in the `header_cells` before it. Throws Failure.
  void (*seal)(Bytes& program) = nullptr;
  Address header_cells = 0;
  const TypedNames* typed_names = nullptr;
  /// Where a label is expected, a number or a constant is one unless it stands in braces.
  bool numbers_can_be_labels = false;
  /// For a language in which a mistyped mnemonic reads as a label.
  void (*offer_mnemonics)(SpellingHint& hint) = nullptr;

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
  [[nodiscard]] std::size_t most_octets(Memory memory) const {
    return memories[memory].end.value_or(cell_limit(memory)) * cell_octets(memory);
  }
  [[nodiscard]] std::string overflows(Memory memory, Address needed, Address size) const;
  [[nodiscard]] std::string too_large(Memory memory) const;
};

}  // namespace asmkit
