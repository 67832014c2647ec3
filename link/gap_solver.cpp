#include "link/gap_solver.hpp"

#include <algorithm>
#include <map>
#include <set>

// The length of a fill may be an expression with labels, and those labels move with other fills. Laying out
// again and again finds the lengths, but a chain of n fills that each measure the next needs n rounds.
//
// So we work out which gaps each length really depends on. `.end - .start` depends only on the gaps between
// the two labels, because the earlier ones move both alike. Then each gap is worked out once, after those.

namespace asmkit::linking {
namespace {

/// Beyond every limit, yet small enough that no sum of lengths can overflow.
constexpr std::int64_t longest_gap = std::int64_t{1} << 34;

/// A Fenwick tree: changes one number, or adds up a range of them, in logarithmic time.
class RangeSums {
 public:
  explicit RangeSums(std::size_t count) : tree_(count + 1) {}

  void add(std::size_t index, Address amount) {
    for (std::size_t node = index + 1; node < tree_.size(); node += lowest_bit(node)) tree_[node] += amount;
  }
  [[nodiscard]] Address sum(std::size_t first, std::size_t end) const {
    return sum_before(end) - sum_before(first);
  }

 private:
  static std::size_t lowest_bit(std::size_t number) { return number & (~number + 1); }

  [[nodiscard]] Address sum_before(std::size_t end) const {
    Address total = 0;
    for (std::size_t node = end; node > 0; node -= lowest_bit(node)) total += tree_[node];
    return total;
  }

  std::vector<Address> tree_;
};

/// A label in an expression. Labels in the same sum can cancel; those under different operators cannot.
struct Addend {
  const Term* label = nullptr;
  std::size_t sum = 0;
  int sign = 1;
};

std::vector<Addend> addends_of(Expression expression) {
  std::vector<Addend> labels;
  std::size_t sums = 1;
  // Read backwards, postfix gives each operator before its operands, the right one first.
  std::vector<Addend> operands = {Addend{}};
  for (std::size_t i = expression.size(); i-- > 0;) {
    const Term& term = expression[i];
    const Addend result = operands.back();
    operands.pop_back();
    if (term.op == Op::Symbol) labels.push_back({&term, result.sum, result.sign});
    if (term.op == Op::Add || term.op == Op::Subtract) operands.push_back(result);
    if (term.op == Op::Add) {
      operands.push_back(result);
    } else if (term.op == Op::Subtract || term.op == Op::Negate) {
      operands.push_back({nullptr, result.sum, -result.sign});
    } else {
      for (std::size_t count = operand_count(term.op); count > 0; --count)
        operands.push_back({nullptr, sums++, 1});
    }
  }
  return labels;
}

}  // namespace

Address gap_cells(const Gap& gap, Evaluated amount, Address at) {
  const auto number = static_cast<Address>(std::clamp<std::int64_t>(amount.value, 0, longest_gap));
  switch (gap.kind) {
    case GapKind::Fill: return number;
    case GapKind::FillTo: return number > at ? number - at : 0;
    default: return number == 0 ? 0 : (number - at % number) % number;
  }
}

GapSolver::GapSolver(const Context& context, const PerMemory<std::vector<Run>>& runs) {
  for (const Memory memory : all_memories) {
    before_section_[memory].resize(context.order.size());
    section_end_[memory].resize(context.order.size());
    for (const Run& run : runs[memory]) number_gaps(memory, run);
  }
  sort_by_dependency();
}

void GapSolver::number_gaps(Memory memory, const Run& run) {
  const std::size_t first = gaps_.size();
  for (InputSection* section : run) {
    before_section_[memory][section->position] = {first, gaps_.size()};
    for (VariablePart& part : section->placement[memory].parts) {
      if (part.gap != nullptr) gaps_.push_back({section, memory, &part});
    }
    section_end_[memory][section->position] = gaps_.size();
  }
}

GapSolver::GapRange GapSolver::gaps_before(const InputSection& section, Memory memory, Offset offset) const {
  const GapRange before = before_section_[memory][section.position];
  const auto own = std::span(gaps_).subspan(before.end, section_end_[memory][section.position] - before.end);
  const auto later =
      std::ranges::lower_bound(own, offset, {}, [](const NumberedGap& gap) { return gap.part->offset; });
  return {before.first, before.end + static_cast<std::size_t>(later - own.begin())};
}

std::vector<GapSolver::GapRange> GapSolver::dependencies_of(const NumberedGap& gap) const {
  const InputObject& input = *gap.section->input;
  // In each sum, a gap's weight is how far the sum moves when the gap grows by one. Here is how that weight
  // changes from one gap to the next.
  std::map<std::pair<std::size_t, std::size_t>, int> weight_steps;
  for (const Addend& addend : addends_of(input.object->expression(gap.part->gap->amount.terms))) {
    const Definition& found = input.definition(*addend.label);
    if (found.section == nullptr || !found.section->live) continue;
    const auto memory = static_cast<Memory>(addend.label->memory);
    const GapRange movers = gaps_before(*found.section, memory, found.offset[memory]);
    weight_steps[{addend.sum, movers.first}] += addend.sign;
    weight_steps[{addend.sum, movers.end}] -= addend.sign;
  }
  std::vector<GapRange> ranges;
  int weight = 0;
  std::size_t previous = 0;
  for (const auto& [place, step] : weight_steps) {
    if (weight != 0) ranges.push_back({previous, place.second});
    weight += step;
    previous = place.second;
  }
  if (gap.part->gap->kind != GapKind::Fill)
    ranges.push_back(gaps_before(*gap.section, gap.memory, gap.part->offset));
  return ranges;
}

/// A depth-first search, with its own stack because a chain can be as long as the program.
void GapSolver::sort_by_dependency() {
  struct Visit {
    std::size_t gap;
    std::vector<GapRange> waits_for;
  };
  std::set<std::size_t> unvisited;
  for (std::size_t gap = 0; gap < gaps_.size(); ++gap) unvisited.insert(unvisited.end(), gap);
  std::set<std::size_t> in_progress;
  std::vector<Visit> path;
  const auto first_in = [](const std::set<std::size_t>& gaps, GapRange range) {
    const auto found = gaps.lower_bound(range.first);
    return found != gaps.end() && *found < range.end ? std::optional(*found) : std::nullopt;
  };
  const auto enter = [&](std::size_t gap) {
    unvisited.erase(gap);
    in_progress.insert(gap);
    path.push_back({gap, dependencies_of(gaps_[gap])});
  };
  while (!unvisited.empty() || !path.empty()) {
    if (path.empty()) enter(*unvisited.begin());
    Visit& visit = path.back();
    if (visit.waits_for.empty()) {
      solving_order_.push_back(visit.gap);
      in_progress.erase(visit.gap);
      path.pop_back();
    } else if (const auto next = first_in(unvisited, visit.waits_for.back())) {
      enter(*next);
    } else {
      if (cycle_ == nullptr && first_in(in_progress, visit.waits_for.back()))
        cycle_ = gaps_[visit.gap].part->gap;
      visit.waits_for.pop_back();
    }
  }
}

void GapSolver::solve() {
  RangeSums growth(gaps_.size());
  const auto address_now = [&](const InputSection& section, Memory memory, Offset offset) {
    const GapRange movers = gaps_before(section, memory, offset);
    return section.placement[memory].address_of(offset) + growth.sum(movers.first, movers.end);
  };
  for (const std::size_t number : solving_order_) {
    const NumberedGap& each = gaps_[number];
    const Gap& gap = *each.part->gap;
    const InputObject& input = *each.section->input;
    const auto label_now = [&](const Term& term) -> Evaluated {
      const Definition& found = input.definition(term);
      if (found.section == nullptr || !found.section->live) return {0, no_address};
      const auto memory = static_cast<Memory>(term.memory);
      return {static_cast<std::int64_t>(address_now(*found.section, memory, found.offset[memory])), {}};
    };
    const Evaluated amount = gap.amount.known()
                                 ? Evaluated{gap.amount.number, {}}
                                 : evaluate(input.object->expression(gap.amount.terms), label_now);
    const Address cells = gap_cells(gap, amount, address_now(*each.section, each.memory, gap.offset));
    growth.add(number, cells - each.part->cells);
    each.part->cells = cells;
  }
}

}  // namespace asmkit::linking
