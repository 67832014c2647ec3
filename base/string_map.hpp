#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#ifdef ASM_HAVE_ROBIN_MAP
#include <tsl/robin_map.h>
#else
#include <unordered_map>
#endif

#include "base/bytes.hpp"

namespace asmkit {

constexpr std::uint64_t mix_into_hash(std::uint64_t hash, std::uint64_t bits) {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  const std::uint64_t product = (hash ^ bits) * golden_ratio;
  return product ^ (product >> 32);
}

/// Names are short, and `std::hash` is slow to start.
struct TextHash {
  std::size_t operator()(std::string_view text) const {
    const std::size_t size = text.size();
    std::uint64_t hash = mix_into_hash(0, size);
    if (size < 4) {
      hash = mix_into_hash(hash, load_few(text));
    } else if (size < 8) {
      hash = mix_into_hash(hash, load_at<std::uint32_t>(text, 0) |
                                     std::uint64_t{load_at<std::uint32_t>(text, size - 4)} << 32);
    } else {
      for (std::size_t at = 0; at + 8 < size; at += 8)
        hash = mix_into_hash(hash, load_at<std::uint64_t>(text, at));
      hash = mix_into_hash(hash, load_at<std::uint64_t>(text, size - 8));
    }
    return static_cast<std::size_t>(mix_into_hash(hash, 0));
  }
};

/// A hash map whose keys point into text that outlives it. It is fast where robin-map is installed. An
/// insertion may move the values, so keep no pointer to one.
#ifdef ASM_HAVE_ROBIN_MAP
template <typename Value>
class StringMap
    : public tsl::robin_map<std::string_view, Value, TextHash, std::equal_to<>,
                            std::allocator<std::pair<std::string_view, Value>>, /*StoreHash=*/true> {
 public:
  /// Let the table get quite full: a few more probes are cheaper than the cache misses of a larger table.
  StringMap() { this->max_load_factor(0.8F); }
};
#else
template <typename Value>
using StringMap = std::unordered_map<std::string_view, Value, TextHash, std::equal_to<>>;
#endif

template <typename Map>
[[gnu::noinline]] const typename Map::mapped_type* lookup_in_filled(const Map& map, std::string_view key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

/// The value under `key`, or null. Most maps of a scope are empty, and then this costs no call.
template <typename Map>
[[gnu::always_inline]] inline const typename Map::mapped_type* lookup(const Map& map, std::string_view key) {
  return map.empty() ? nullptr : lookup_in_filled(map, key);
}

}  // namespace asmkit
