#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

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

/// A hash table from mnemonics, in any letter case, to opcodes. The assembler asks it about every token, so
/// it is filled at compile time and compares no strings: a name of up to ten letters and digits is packed
/// into one 64-bit key, six bits to a character. The key 0 marks an empty slot, and at least one must stay
/// empty.
template <std::size_t Slots>
class NameTable {
 public:
  constexpr void add(std::string_view name, std::uint8_t value) {
    const std::size_t slot = slot_for(key_of(name));
    keys_[slot] = key_of(name);
    values_[slot] = value;
  }

  [[nodiscard]] constexpr std::optional<std::uint8_t> find(std::string_view name) const {
    const std::size_t slot = slot_for(key_of(name));
    return keys_[slot] == 0 ? std::nullopt : std::optional(values_[slot]);
  }

 private:
  static_assert(std::has_single_bit(Slots));
  static constexpr std::size_t longest = 10;
  /// The six bits for each character. All but letters and digits share 63, so they are not told apart.
  static constexpr auto codes = [] {
    std::array<std::uint8_t, 256> all{};
    all.fill(63);
    std::uint8_t next = 1;
    for (const char c : std::string_view("0123456789abcdefghijklmnopqrstuvwxyz")) {
      all[static_cast<unsigned char>(c)] = next;
      if (c >= 'a') all[static_cast<unsigned char>(c - 'a' + 'A')] = next;
      ++next;
    }
    return all;
  }();

  static constexpr std::uint64_t key_of(std::string_view name) {
    if (name.size() > longest) return 0;
    std::uint64_t key = 0;
    for (const char c : name) key = (key << 6) | codes[static_cast<unsigned char>(c)];
    return key;
  }

  /// The slot that holds `key`, or else the empty one where it would go.
  [[nodiscard]] constexpr std::size_t slot_for(std::uint64_t key) const {
    constexpr std::uint64_t golden_ratio =
        0x9E3779B97F4A7C15;  // multiplying by it mixes all bits into the top ones
    std::size_t slot = (key * golden_ratio) >> (64 - std::countr_zero(Slots));
    while (keys_[slot] != 0 && keys_[slot] != key) slot = (slot + 1) % Slots;
    return slot;
  }

  std::array<std::uint64_t, Slots> keys_{};
  std::array<std::uint8_t, Slots> values_{};
};

}  // namespace asmkit
