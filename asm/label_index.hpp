#pragma once

#include <array>
#include <memory_resource>

#include "base/string_map.hpp"
#include "object/object.hpp"

namespace asmkit {

/// Symbols by name. In a large source each search waits for memory, so a short name is held in its entry,
/// and long ones are packed together, away from the source.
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
    auto* copy = static_cast<char*>(long_text_.allocate(name.size(), 1));
    long_names_.emplace(std::string_view(copy, name.copy(copy, name.size())), id);
  }

  void remove(std::string_view name) {
    name.size() <= longest_short ? short_names_.erase(short_key(name)) : long_names_.erase(name);
  }

 private:
  /// The characters, and last their number.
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

  HashMap<ShortKey, SymbolId, ShortHash, ShortEqual> short_names_;
  std::pmr::monotonic_buffer_resource long_text_;
  StringMap<SymbolId> long_names_;
};

}  // namespace asmkit
