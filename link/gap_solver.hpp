#pragma once

#include "link/context.hpp"

namespace asmkit::linking {

/// The length of `gap` if it begins at `at` and its expression gives `amount`.
Address gap_cells(const Gap& gap, Evaluated amount, Address at);

/// Works out the length of every gap, each after the gaps that it depends on, and stores it in
/// `VariablePart::cells`. The sections must have been laid out, and must be laid out again afterwards.
class GapSolver {
 public:
  /// `runs` lists the sections of each memory. Within a run, each section follows the one before it.
  using Run = std::vector<InputSection*>;
  GapSolver(const Context& context, const PerMemory<std::vector<Run>>& runs);

  /// A gap whose length depends on itself, or null. If there is none, one `solve` gives the final lengths.
  [[nodiscard]] const Gap* cycle() const { return cycle_; }
  void solve();

 private:
  /// The gaps from number `first` up to `end`. The gaps before a cell in its run are those that move it.
  struct GapRange {
    std::size_t first = 0;
    std::size_t end = 0;
  };

  struct NumberedGap {
    const InputSection* section;
    Memory memory;
    VariablePart* part;
  };

  void number_gaps(Memory memory, const Run& run);
  [[nodiscard]] GapRange gaps_before(const InputSection& section, Memory memory, Offset offset) const;
  [[nodiscard]] std::vector<GapRange> dependencies_of(const NumberedGap& gap) const;
  void sort_by_dependency();

  /// Numbered run by run, in order of address.
  std::vector<NumberedGap> gaps_;
  /// By a section's position: the gaps before its start.
  PerMemory<std::vector<GapRange>> before_section_;
  /// By a section's position: the number of its last gap, plus one.
  PerMemory<std::vector<std::size_t>> section_end_;
  std::vector<std::size_t> solving_order_;
  const Gap* cycle_ = nullptr;
};

}  // namespace asmkit::linking
