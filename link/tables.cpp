#include "link/tables.hpp"

#include <algorithm>

#include "link/reliance.hpp"

namespace asmkit::linking {
namespace {

/// An entry with branches has several exits, so its size is the distance to one of the first few.
constexpr std::ptrdiff_t entry_sizes_tried = 4;

}  // namespace

TableFinder::TableFinder(const Context& context, std::span<const LaidInstruction> instructions) {
  bool after_jump = false;
  // Where the present stretch of padding began, which is any `nop`, data or gap.
  Address padding_start = 0;
  for (const LaidInstruction& instruction : instructions) {
    if (instruction.code()[0] == context.isa.memories.program.padding) continue;
    if (after_jump) {
      entries_.push_back(instruction.address);
      runs_.back().padded_end = instruction.address;
    }
    if (!instruction.facts.falls_through) {
      if (!after_jump) runs_.push_back({{std::min(padding_start, instruction.address), 0}});
      Extent& run = runs_.back().extent;
      run.size = std::max(instruction.after(), run.end()) - run.start;
      runs_.back().padded_end = all_addresses;
    }
    after_jump = !instruction.facts.falls_through;
    padding_start = instruction.after();
  }
  // Sections can overlap until they have been relaxed or dropped.
  std::ranges::sort(entries_);
  std::ranges::stable_sort(runs_, {}, start_of);
}

Extent TableFinder::run_of_jumps(Address address) const {
  const auto after = std::ranges::upper_bound(runs_, address, {}, start_of);
  if (after == runs_.begin()) return {address, 0};
  const Run& run = *std::prev(after);
  return address <= std::max(run.extent.end(), run.padded_end) ? run.extent : Extent{address, 0};
}

Address TableFinder::last_equal_entry(Address address, std::size_t least_entries, Address largest_entry) {
  Address furthest = address;
  const auto first = std::ranges::upper_bound(entries_, address);
  const auto later = std::span(entries_).subspan(first - entries_.begin());
  for (const Address second : later.first(std::min<std::size_t>(later.size(), entry_sizes_tried))) {
    const Address size = second - address;
    if (size > largest_entry) break;
    const bool has_third = std::ranges::binary_search(entries_, second + size);
    Address last = second;
    if (has_third) {
      Address& walked = walked_[{size, address % size}];
      walked = std::max(walked, second);
      while (std::ranges::binary_search(entries_, walked + size)) walked += size;
      last = walked;
    }
    if (has_third || (least_entries <= 2 && second == *first)) furthest = std::max(furthest, last);
  }
  return furthest;
}

}  // namespace asmkit::linking
