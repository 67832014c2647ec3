#pragma once

#include <vector>

#include "isa/tml/codec.hpp"
#include "object/image.hpp"

namespace asmkit::tml {

/// A variable, or a half of one, in data memory.
struct Place {
  Word address = 0;
  bool wide = false;
};

/// A drive's program memory and data memory. Values are signed, and addresses wrap.
class Memories {
 public:
  static constexpr std::size_t space_words = 0x10000;

  /// Throws Failure if the image does not fit.
  explicit Memories(const Image& image);

  [[nodiscard]] Word word(Memory memory, Address address) const {
    return words_[memory][address % space_words];
  }
  [[nodiscard]] std::int64_t load(Memory memory, Address address, bool wide) const;
  void store(Memory memory, Address address, bool wide, std::int64_t value);
  [[nodiscard]] std::int64_t get(Place place) const { return load(Memory::Data, place.address, place.wide); }
  void set(Place place, std::int64_t value) { store(Memory::Data, place.address, place.wide, value); }
  void clear_data();

  /// The value of the variable that is the instruction's operand with that letter.
  [[nodiscard]] std::int64_t variable(const Instruction& instruction, char letter) const;
  /// Its source variable if it has one, and otherwise the number with that letter.
  [[nodiscard]] std::int64_t source_or(const Instruction& instruction, char letter) const;

  [[nodiscard]] bool holds_program(Address address) const {
    return address < space_words && holds_program_[static_cast<std::size_t>(address)];
  }
  [[nodiscard]] std::optional<Instruction> fetch(Address address, Generation generation) const;
  /// A hash of the contents, which costs nothing to ask for.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

 private:
  PerMemory<std::vector<Word>> words_{std::vector<Word>(space_words), std::vector<Word>(space_words)};
  std::vector<bool> holds_program_ = std::vector<bool>(space_words);
  std::uint64_t fingerprint_ = 0;
};

/// Whether the form reads a variable s, whose address may be in the operation word.
constexpr bool has_source(const Form& form) { return form.has('s') || form.packed == Packed::Source; }

/// Spreads each bit of `bits` over the result.
constexpr std::uint64_t scrambled(std::uint64_t bits) {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 31)) * golden_ratio;
  return bits;
}

}  // namespace asmkit::tml
