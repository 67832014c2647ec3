#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/bytes.hpp"
#include "base/string_map.hpp"

namespace asmkit {

/// Finds a 32-bit id by a name, of which it keeps a copy. In a large source, most of the time of a search
/// goes on cache misses. So each slot has a one-octet tag, and the tags lie apart, where they stay in the
/// cache. They alone show that a name is new. A short name is stored in its slot, and long names lie side by
/// side.
template <typename Id>
class NameMap {
 public:
  [[nodiscard]] std::optional<Id> find(std::string_view name) const {
    const std::size_t slot = slot_of(key_of(name), name);
    return slot == no_slot || slots_[slot].id == removed ? std::nullopt : std::optional(slots_[slot].id);
  }

  /// Calls `make_id` if the name is new.
  template <typename MakeId>
  Id find_or_add(std::string_view name, MakeId make_id) {
    Key key = key_of(name);
    if (const std::size_t slot = slot_of(key, name); slot != no_slot) {
      if (slots_[slot].id == removed) slots_[slot].id = make_id();
      return slots_[slot].id;
    }
    if (name.size() > longest_short) {
      key.words[0] = static_cast<std::uint32_t>(long_names_.size());
      long_names_ += name;
    }
    if (8 * ++used_ > 7 * slots_.size()) grow();
    const Id id = make_id();
    place({key, id});
    return id;
  }

  void remove(std::string_view name) {
    if (const std::size_t slot = slot_of(key_of(name), name); slot != no_slot) slots_[slot].id = removed;
  }

  /// Starts to bring into the cache what a search for `name` will read. Only for a map that `is_large`.
  [[gnu::always_inline]] void prefetch(std::string_view name) const {
    const std::size_t group = first_group(key_of(name).hash());
    __builtin_prefetch(&tags_[group]);
    __builtin_prefetch(&slots_[8 * group]);
    __builtin_prefetch(&slots_[8 * group + 4]);
  }
  /// It is unlikely to stay in the cache.
  [[nodiscard]] bool is_large() const { return slots_.size() >= 8192; }

 private:
  /// A short name: its characters, and their count in the last octet. A long one: its offset in
  /// `long_names_`, its length, and its hash with `long_mark` set.
  struct Key {
    std::array<std::uint32_t, 3> words{};

    [[nodiscard]] bool is_long() const { return (words[2] & long_mark) != 0; }
    [[nodiscard]] std::uint64_t hash() const {
      const std::uint64_t start = is_long() ? 0 : words[0] | std::uint64_t{words[1]} << 32;
      return mix_into_hash(mix_into_hash(0, start), words[2]);
    }
  };
  struct Slot {
    Key key;
    Id id{};
  };
  /// The tags of a group of eight slots. That of an empty slot is 0; the others have their top bit set.
  using Tags = std::uint64_t;

  static constexpr std::size_t longest_short = sizeof(Key) - 1;
  static constexpr std::uint32_t long_mark = 0x8000'0000;
  static constexpr Id removed{UINT32_MAX};
  static constexpr std::size_t no_slot = SIZE_MAX;
  static constexpr Tags low_bits = 0x0101'0101'0101'0101;
  static constexpr Tags top_bits = low_bits << 7;

  [[gnu::always_inline]] static Key key_of(std::string_view name) {
    const auto size = static_cast<std::uint32_t>(name.size());
    if (size > longest_short) return {{0, size, static_cast<std::uint32_t>(TextHash{}(name)) | long_mark}};
    if (size < 4) return {{load_few(name), 0, size << 24}};
    // Loads that overlap cover every length without a loop.
    return {{load_at<std::uint32_t>(name, 0), load_at<std::uint32_t>(name, size < 8 ? size - 4 : 4),
             load_at<std::uint32_t>(name, size - 4) >> 8 | size << 24}};
  }

  static Tags tag_of(std::uint64_t hash) { return (hash & 0x7F) | 0x80; }
  /// By the top bits, so that `grow` writes the new table in order.
  [[nodiscard]] std::size_t first_group(std::uint64_t hash) const {
    return static_cast<std::size_t>((hash >> 32) * tags_.size() >> 32);
  }
  [[nodiscard]] std::size_t next_group(std::size_t group) const { return (group + 1) & (tags_.size() - 1); }
  static std::size_t first_marked(Tags marks) {
    return static_cast<std::size_t>(std::countr_zero(marks)) / 8;
  }

  [[nodiscard]] bool holds(const Key& stored, const Key& key, std::string_view name) const {
    if (stored.words[1] != key.words[1] || stored.words[2] != key.words[2]) return false;
    return key.is_long() ? std::string_view(&long_names_[stored.words[0]], name.size()) == name
                         : stored.words[0] == key.words[0];
  }

  [[nodiscard, gnu::always_inline]] std::size_t slot_of(const Key& key, std::string_view name) const {
    if (tags_.empty()) return no_slot;
    const std::uint64_t hash = key.hash();
    for (std::size_t group = first_group(hash);; group = next_group(group)) {
      const Tags tags = tags_[group];
      const Tags differences = tags ^ tag_of(hash) * low_bits;
      // This marks each octet of `differences` that is 0, and now and then the one after it.
      for (Tags marks = (differences - low_bits) & ~differences & top_bits; marks != 0; marks &= marks - 1) {
        const std::size_t slot = 8 * group + first_marked(marks);
        if (holds(slots_[slot].key, key, name)) return slot;
      }
      if ((~tags & top_bits) != 0) return no_slot;
    }
  }

  void place(const Slot& slot) {
    const std::uint64_t hash = slot.key.hash();
    std::size_t group = first_group(hash);
    while ((~tags_[group] & top_bits) == 0) group = next_group(group);
    const std::size_t within = first_marked(~tags_[group] & top_bits);
    tags_[group] |= tag_of(hash) << (8 * within);
    slots_[8 * group + within] = slot;
  }

  [[gnu::noinline]] void grow() {
    const std::size_t groups = tags_.empty() ? 1 : 2 * tags_.size();
    const std::vector<Tags> old_tags = std::exchange(tags_, std::vector<Tags>(groups));
    const std::vector<Slot> old_slots = std::exchange(slots_, std::vector<Slot>(8 * groups));
    for (std::size_t group = 0; group < old_tags.size(); ++group) {
      for (Tags marks = old_tags[group] & top_bits; marks != 0; marks &= marks - 1)
        place(old_slots[8 * group + first_marked(marks)]);
    }
  }

  std::vector<Tags> tags_;
  std::vector<Slot> slots_;
  std::size_t used_ = 0;
  std::string long_names_;
};

}  // namespace asmkit
