#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bytes.hpp"

namespace asmkit {

/// A mnemonic that can be put together at compile time.
class ShortName {
 public:
  static constexpr std::size_t capacity = 12;

  constexpr ShortName() = default;
  constexpr explicit ShortName(std::string_view text) {
    for (const char c : text) characters_[size_++] = c;
  }
  /// `number` has at most two digits.
  constexpr void append_number(unsigned number, unsigned base) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    if (number >= base) characters_[size_++] = digits[number / base];
    characters_[size_++] = digits[number % base];
  }
  [[nodiscard]] constexpr std::string_view view() const { return {characters_.data(), size_}; }

 private:
  std::array<char, capacity> characters_{};
  std::uint8_t size_ = 0;
};

enum class LetterCase : bool { Ignored, Matters };

/// A hash table from mnemonics to opcodes. The assembler asks it about every token, so it is filled at
/// compile time, and has no loop over characters. A mnemonic has two to ten lower-case letters, digits and
/// dots. At least one slot must stay empty.
template <std::size_t Slots, LetterCase Case = LetterCase::Ignored>
class NameTable {
 public:
  constexpr void add(std::string_view name, std::uint8_t value) {
    const Key key = key_of(name).value();
    slots_[slot_for(key)] = {key.start, key.end, value};
  }

  [[nodiscard]] constexpr std::optional<std::uint8_t> find(std::string_view name) const {
    const std::optional<Key> key = key_of(name);
    if (!key) return std::nullopt;
    const Slot& slot = slots_[slot_for(*key)];
    return slot.end == 0 ? std::nullopt : std::optional(slot.value);
  }

 private:
  static_assert(std::has_single_bit(Slots));

  /// Five pairs of characters, which overlap in a shorter name, and the length.
  struct Key {
    std::uint64_t start = 0;
    std::uint32_t end = 0;
  };
  struct Slot {
    std::uint64_t start = 0;
    /// 0 if the slot is empty.
    std::uint32_t end = 0;
    std::uint8_t value = 0;
  };

  /// This changes some other characters too, but none into one that a mnemonic has.
  static constexpr std::uint64_t in_lower_case(std::uint64_t characters) {
    return Case == LetterCase::Matters ? characters : characters | (characters & 0x4040'4040'4040'4040) >> 1;
  }

  static constexpr std::optional<Key> key_of(std::string_view name) {
    if (name.size() < 2 || name.size() > 10) return std::nullopt;
    const std::size_t last = name.size() - 2;
    const auto pair = [&](std::size_t offset) -> std::uint64_t {
      return load_at<std::uint16_t>(name, std::min(offset, last));
    };
    return Key{in_lower_case(pair(0) | pair(2) << 16 | pair(4) << 32 | pair(6) << 48),
               static_cast<std::uint32_t>(in_lower_case(pair(last)) | name.size() << 16)};
  }

  /// The slot that holds `key`, or else the empty one where it would go.
  [[nodiscard]] constexpr std::size_t slot_for(Key key) const {
    // Multiplying by it mixes all bits into the top ones.
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    auto slot =
        static_cast<std::size_t>((key.start + key.end) * golden_ratio >> (64 - std::countr_zero(Slots)));
    while ((slots_[slot].start != key.start || slots_[slot].end != key.end) && slots_[slot].end != 0)
      slot = (slot + 1) % Slots;
    return slot;
  }

  std::array<Slot, Slots> slots_{};
};

}  // namespace asmkit
