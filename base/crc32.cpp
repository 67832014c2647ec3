#include "base/crc32.hpp"

#include <array>

namespace asmkit {
namespace {

/// Objects hold their whole source text, so the CRC takes several octets at a step ("slicing").
constexpr std::size_t crc_step = 16;

/// `crc_tables[n][octet]` is what that octet adds to the CRC if n more octets follow it in the step.
constexpr auto crc_tables = [] {
  constexpr std::uint32_t polynomial = 0xEDB88320;
  std::array<std::array<std::uint32_t, 256>, crc_step> tables{};
  for (std::uint32_t octet = 0; octet < 256; ++octet) {
    std::uint32_t crc = octet;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? polynomial : 0);
      table[octet] = crc;
    }
  }
  return tables;
}();

}  // namespace

std::uint32_t crc32(ByteView octets, std::uint32_t before) {
  std::uint32_t crc = ~before;
  for (; octets.size() >= crc_step; octets = octets.subspan(crc_step)) {
    std::uint32_t next = 0;
    for (std::size_t i = 0; i < crc_step; ++i) {
      next ^= crc_tables[crc_step - 1 - i][(crc ^ octets[i]) & 0xFF];
      crc >>= 8;
    }
    crc = next;
  }
  for (const std::uint8_t octet : octets) crc = (crc >> 8) ^ crc_tables[0][(crc ^ octet) & 0xFF];
  return ~crc;
}

}  // namespace asmkit
