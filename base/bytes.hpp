#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace asmkit {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// A cell's number in a memory. Cells are as wide as that memory says.
using Address = std::uint64_t;

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

constexpr std::uint64_t load_little(ByteView octets) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < octets.size(); ++i) value |= std::uint64_t{octets[i]} << (8 * i);
  return value;
}

/// The little-endian number at `offset`, which compilers read with one instruction.
template <typename Number>
constexpr Number load_at(std::string_view text, std::size_t offset) {
  const char* const start = text.data() + offset;
  return [start]<std::size_t... I>(std::index_sequence<I...>) {
    return static_cast<Number>(((Number{static_cast<std::uint8_t>(start[I])} << (8 * I)) | ...));
  }
  (std::make_index_sequence<sizeof(Number)>());
}

/// For up to three octets: a number that tells `text` from any other of its length.
constexpr std::uint32_t load_few(std::string_view text) {
  if (text.empty()) return 0;
  const auto at = [text](std::size_t offset) {
    return std::uint32_t{static_cast<std::uint8_t>(text[offset])};
  };
  return at(0) | at(text.size() / 2) << 8 | at(text.size() - 1) << 16;
}

constexpr void store_little(std::span<std::uint8_t> octets, std::uint64_t value) {
  for (std::uint8_t& octet : octets) {
    octet = static_cast<std::uint8_t>(value);
    value >>= 8;
  }
}

inline void append_little(Bytes& bytes, std::uint64_t value, std::size_t octets) {
  for (; octets > 0; --octets, value >>= 8) bytes.push_back(static_cast<std::uint8_t>(value));
}

/// `bits` is 1 to 64.
constexpr std::int64_t sign_extend(std::uint64_t value, unsigned bits) {
  return static_cast<std::int64_t>(value << (64 - bits)) >> (64 - bits);
}

/// The position that a strongly typed id stands for.
template <typename Id>
constexpr std::size_t index_of(Id id) {
  return static_cast<std::size_t>(id);
}

}  // namespace asmkit
