#pragma once

#include "check/core0/program.hpp"

namespace asmkit::core0::checking {

/// What the program does with one label's addresses.
struct LabelFacts {
  /// The memory of the first cell after it.
  Memory stands_on = Memory::Program;
  /// How often each address is used as a value.
  PerMemory<std::size_t> uses{};
  /// Of the uses of the data address, those that `read` or `write` takes at once.
  std::size_t reads = 0;
  std::size_t writes = 0;
  /// The data address of some label is among its first values, or is stored in it by name.
  bool holds_address = false;

  /// The uses through which the data address could reach other words.
  [[nodiscard]] std::size_t indirect_uses() const { return uses.data - reads - writes; }
};

/// The named labels of a program, by their index in `DebugInfo::symbols`. Every label has a program address
/// and a data address, but usually only one of them has a cell of its own.
class Labels {
 public:
  Labels(const Program& program, const Sources& sources);

  [[nodiscard]] const ImageSymbol& symbol(std::size_t label) const { return debug_.symbols[label]; }
  [[nodiscard]] const LabelFacts& facts(std::size_t label) const { return facts_[label]; }
  /// The label whose address this instruction or cell holds, or null.
  [[nodiscard]] const LabelUse* use_at(Memory memory, Address address) const;
  /// Of the labels that share this one's data address, the one that the word there was written for. Nothing
  /// if there is no such word.
  [[nodiscard]] std::optional<std::size_t> owner_of_word(std::size_t label) const { return owners_[label]; }
  /// It has exactly one data word before the next label.
  [[nodiscard]] bool is_single_word(std::size_t label) const;
  /// The instruction that takes this address at once, if it is a `read` or a `write`.
  [[nodiscard]] const Code* direct_access(const LabelUse& use) const;

 private:
  void count_uses();
  [[nodiscard]] Location first_reserve(std::span<const std::size_t> sharing) const;
  void find_owners(std::span<const std::size_t> sharing, const Sources& sources);

  const Program& program_;
  const DebugInfo& debug_;
  std::vector<LabelFacts> facts_;
  std::vector<std::optional<std::size_t>> owners_;
  /// Sorted.
  std::vector<Address> data_addresses_;
};

}  // namespace asmkit::core0::checking
