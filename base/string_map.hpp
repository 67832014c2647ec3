#pragma once

#include <string_view>

#ifdef ASM_HAVE_ROBIN_MAP
#include <tsl/robin_map.h>
#else
#include <unordered_map>
#endif

namespace asmkit {

/// A hash map, fast where robin-map is installed. An insertion may move the values, so keep no pointer to
/// one.
#ifdef ASM_HAVE_ROBIN_MAP
template <typename Key, typename Value, typename Hash, typename Equal, bool StoreHash = false>
class HashMap
    : public tsl::robin_map<Key, Value, Hash, Equal, std::allocator<std::pair<Key, Value>>, StoreHash> {
 public:
  /// Let the table get quite full: a few more probes are cheaper than the cache misses of a larger table.
  HashMap() { this->max_load_factor(0.8F); }
};
#else
template <typename Key, typename Value, typename Hash, typename Equal, bool StoreHash = false>
using HashMap = std::unordered_map<Key, Value, Hash, Equal>;
#endif

/// A map whose keys point into text that outlives it.
template <typename Value>
using StringMap =
    HashMap<std::string_view, Value, std::hash<std::string_view>, std::equal_to<>, /*StoreHash=*/true>;

/// The value under `key`, or null.
template <typename Map>
const typename Map::mapped_type* lookup(const Map& map, std::string_view key) {
  if (map.empty()) return nullptr;
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

}  // namespace asmkit
