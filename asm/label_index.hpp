#pragma once

#include <algorithm>
#include <array>
#include <forward_list>
#include <string>

#include "base/string_map.hpp"
#include "object/object.hpp"

namespace asmkit {

/// Finds a symbol by its name. In a large source, most of the time of a search goes on cache misses. So a
/// short name is stored in the table itself, and long names are copied to lie side by side.
class LabelIndex {
 public:
  [[nodiscard]] const SymbolId* find(std::string_view name) const {
    if (name.size() > longest_short) return lookup(long_names_, name);
    const auto found = short_names_.find(short_key(name));
    return found == short_names_.end() ? nullptr : &found->second;
  }

  void add(std::string_view name, SymbolId id) {
    if (name.size() <= longest_short) {
      short_names_.emplace(short_key(name), id);
      return;
    }
    long_names_.emplace(keep(name), id);
  }

  void remove(std::string_view name) {
    name.size() <= longest_short ? short_names_.erase(short_key(name)) : long_names_.erase(name);
  }

 private:
  /// Up to 11 characters, and their count in the last octet.
  using ShortKey = std::array<std::uint32_t, 3>;
  static constexpr std::size_t longest_short = sizeof(ShortKey) - 1;

  struct ShortHash {
    std::size_t operator()(const ShortKey& key) const {
      constexpr std::uint64_t odd = 0x9E3779B97F4A7C15;
      const std::uint64_t mixed = (key[0] | (std::uint64_t{key[1]} << 32)) * odd;
      return ((mixed ^ (mixed >> 32) ^ key[2]) * odd) >> 32;
    }
  };
  struct ShortEqual {
    bool operator()(const ShortKey& a, const ShortKey& b) const {
      return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
    }
  };

  static ShortKey short_key(std::string_view name) {
    const std::uint64_t head = load_little(as_bytes(name.substr(0, 8)));
    const std::uint64_t tail =
        (name.size() > 8 ? load_little(as_bytes(name.substr(8))) : 0) | (name.size() << 24);
    return {static_cast<std::uint32_t>(head), static_cast<std::uint32_t>(head >> 32),
            static_cast<std::uint32_t>(tail)};
  }

  std::string_view keep(std::string_view name) {
    constexpr std::size_t page_size = 16384;
    // A page never grows past its capacity, so its text never moves.
    if (pages_.empty() || pages_.front().capacity() - pages_.front().size() < name.size())
      pages_.emplace_front().reserve(std::max(page_size, name.size()));
    std::string& page = pages_.front().append(name);
    return std::string_view(page).substr(page.size() - name.size());
  }

  HashMap<ShortKey, SymbolId, ShortHash, ShortEqual> short_names_;
  std::forward_list<std::string> pages_;
  StringMap<SymbolId> long_names_;
};

}  // namespace asmkit
