#pragma once

#include <string_view>

#ifdef ASM_HAVE_ROBIN_MAP
#include <tsl/robin_map.h>
#else
#include <unordered_map>
#endif

namespace asmkit {

/// A map whose keys point into text that outlives it. An insertion may move the values.
#ifdef ASM_HAVE_ROBIN_MAP
template <typename Value>
class StringMap
    : public tsl::robin_map<std::string_view, Value, std::hash<std::string_view>, std::equal_to<>,
                            std::allocator<std::pair<std::string_view, Value>>, /*StoreHash=*/true> {
 public:
  /// With hashes stored, a fuller table costs less in probes than a larger one does in cache misses.
  StringMap() { this->max_load_factor(0.8F); }
};
#else
template <typename Value>
using StringMap = std::unordered_map<std::string_view, Value>;
#endif

/// The value under `key`, or null.
template <typename Map>
const typename Map::mapped_type* lookup(const Map& map, std::string_view key) {
  if (map.empty()) return nullptr;
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

}  // namespace asmkit
