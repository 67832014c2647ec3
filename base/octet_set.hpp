#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace asmkit {

/// The octets for which `Class::test` holds, arranged for finding the end of a run of them.
template <typename Class>
class OctetSet {
 public:
  static constexpr bool has(char octet) { return members[static_cast<std::uint8_t>(octet)]; }

  /// The first octet from `at` on that is no member, or `end`.
  static const char* skip(const char* at, const char* end) {
#ifdef __SSE2__
    // A loop over single octets ends where the processor cannot foresee, which costs more than the loop does.
    using Block [[gnu::vector_size(16)]] = std::uint8_t;
    using Verdicts [[gnu::vector_size(16)]] = char;
    for (; static_cast<std::size_t>(end - at) >= sizeof(Block); at += sizeof(Block)) {
      Block block;
      std::memcpy(&block, at, sizeof block);
      Verdicts outside{};
      for (const Gap& gap : gaps) {
        outside |= reinterpret_cast<Verdicts>(gap.others == 0 ? block == gap.first
                                                              : block - gap.first <= gap.others);
      }
      if (const auto bits = static_cast<unsigned>(__builtin_ia32_pmovmskb128(outside)); bits != 0)
        return at + std::countr_zero(bits);
    }
#endif
    while (at != end && has(*at)) ++at;
    return at;
  }

 private:
  static constexpr auto members = [] {
    std::array<bool, 256> all{};
    for (std::size_t octet = 0; octet < all.size(); ++octet)
      all[octet] = Class::test(static_cast<char>(octet));
    return all;
  }();

  /// A range of octets that are no members. It may wrap around from 0xFF to 0.
  struct Gap {
    std::uint8_t first = 0;
    std::uint8_t others = 0;
  };

  static constexpr auto gaps = [] {
    constexpr auto begins_gap = [](std::size_t octet) {
      return !members[octet] && members[(octet - 1) % 256];
    };
    constexpr std::size_t count = [begins_gap] {
      std::size_t found = 0;
      for (std::size_t octet = 0; octet < members.size(); ++octet) found += begins_gap(octet) ? 1 : 0;
      return found;
    }();
    std::array<Gap, count> all{};
    std::size_t octet = 0;
    for (Gap& gap : all) {
      while (!begins_gap(octet)) ++octet;
      gap.first = static_cast<std::uint8_t>(octet);
      while (!members[++octet % 256]) ++gap.others;
    }
    return all;
  }();
};

}  // namespace asmkit
