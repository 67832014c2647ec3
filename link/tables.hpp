#pragma once

#include <map>

#include "link/instructions.hpp"

namespace asmkit::linking {

/// Tells how far a jump table could reach, from the shape of the code alone.
class TableFinder {
 public:
  TableFinder(const Context& context, std::span<const LaidInstruction> instructions);

  /// The unbroken run of jumps and returns, with any padding between them, that begins at `address`, has it
  /// inside, or ends there or at padding just before it. Its size is 0 if there is none.
  [[nodiscard]] Extent run_of_jumps(Address address) const;
  /// The start of the last of at least `least_entries` entries of equal size that begin at `address`, or
  /// `address` itself. An entry is any code that cannot run on into the next. Ask in order of address.
  Address last_equal_entry(Address address, std::size_t least_entries, Address largest_entry);
  /// In order, the addresses that the code before them cannot run on into.
  [[nodiscard]] std::span<const Address> entries() const { return entries_; }

 private:
  struct Run {
    Extent extent;
    /// The next instruction, after any padding. A label that marks the end of a table may stand there.
    Address padded_end = 0;
  };

  static Address start_of(const Run& run) { return run.extent.start; }

  std::vector<Run> runs_;
  std::vector<Address> entries_;
  /// By entry size and address modulo that size: the last entry found. Many labels may lie in one table, and
  /// this saves walking it for each.
  std::map<std::pair<Address, Address>, Address> walked_;
};

}  // namespace asmkit::linking
