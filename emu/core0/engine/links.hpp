#pragma once

#include <unordered_map>

#include "emu/core0/engine/back_end.hpp"

namespace asmkit::core0 {

/// Where the exits of a back end's traces lead. An exit reads its link each time that it is taken, so nothing
/// that these functions return ever moves.
class Links {
 public:
  /// `unlinked` is for the keys that have no entry.
  Links(Address addresses, BackEnd::Entry unlinked) : addresses_(addresses), unlinked_(unlinked) {}

  [[nodiscard]] const BackEnd::Entry& unlinked() const { return unlinked_; }
  const BackEnd::Entry& to(ir::Key key) { return by_key_.try_emplace(key, unlinked_).first->second; }

  /// For an exit whose address only the run can tell: the links of the keys with these bits, by address.
  std::span<const BackEnd::Entry> table(ir::Key bits) {
    if ((bits & ir::leaving) != 0) return {};
    std::vector<BackEnd::Entry>& table = by_address_[bits];
    if (table.size() == addresses_) return table;
    table.resize(addresses_, unlinked_);
    for (const auto& [key, entry] : by_key_) {
      if (entry != unlinked_ && key % ir::keys_per_address == bits) table[ir::address_in(key)] = entry;
    }
    return table;
  }

  void set(ir::Key key, BackEnd::Entry entry) {
    by_key_[key] = entry;
    std::vector<BackEnd::Entry>& table = by_address_[key % ir::keys_per_address];
    if (!table.empty()) table[ir::address_in(key)] = entry;
  }

 private:
  Address addresses_;
  BackEnd::Entry unlinked_;
  std::unordered_map<ir::Key, BackEnd::Entry> by_key_;
  /// Each is filled in when it is first wanted. Most never are.
  std::array<std::vector<BackEnd::Entry>, ir::keys_per_address> by_address_;
};

}  // namespace asmkit::core0
