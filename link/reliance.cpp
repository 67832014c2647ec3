#include "link/reliance.hpp"

#include <algorithm>
#include <utility>

#include "link/address_flow.hpp"
#include "link/neighbours.hpp"
#include "link/tables.hpp"

// Where address_flow.cpp could follow an address to its use, the distance relied on is known. This file deals
// with the addresses that it lost sight of. It does not look for particular ways of using them: it assumes
// that each may be the base of a table, and keeps all that such a table could cover.

namespace asmkit::linking {
namespace {

constexpr Rule jump_run{"it is in a run of jumps at a label that is used as a value"};
constexpr Rule vector_table{.reason = "it is in a run of jumps at a fixed address", .allows_growth = true};
constexpr Rule equal_entries{"it is among entries of equal size after a label that is used as a value"};
constexpr Rule routine_of_value{.reason = "it follows a label that is used as a value",
                                .keeps_sections = false};
constexpr Rule offset_may_reach{"a constant that is added to a passed-on address may reach it"};
constexpr Rule sum_may_reach{.reason = "an address calculated from a label may reach it",
                             .allows_growth = true};
constexpr Rule no_label_at_all{"an address is calculated at run time, from no label"};
constexpr Rule data_runs_on{"it follows data whose address is passed on, and has no data label of its own"};
constexpr Rule up_to_end_mark{"it lies between a label and one that may mark the end of a walk"};
constexpr Rule padding_would_change{
    .reason = "moving it would change the padding within a distance that matters", .allows_growth = true};

/// Padding whose length depends on where it is: that of `%align` or `palign`, or the space before a placed
/// section.
struct ElasticPadding {
  Address start = 0;
  Address end = 0;
  /// 0 unless it is an `%align`.
  std::int64_t alignment = 0;
  /// The end of the first later padding that has another alignment.
  Address same_until = all_addresses;
};

std::vector<ElasticPadding> list_elastic_padding(const Context& context, Memory memory) {
  std::vector<ElasticPadding> all;
  for (const InputSection* section : context.order) {
    const Placement& placement = section->placement[memory];
    if (section->address[memory]) all.push_back({placement.extent.start, placement.extent.start});
    for (const VariablePart& part : placement.parts) {
      if (part.gap == nullptr || part.gap->kind == GapKind::Fill) continue;
      const Address start = placement.address_of(part.offset);
      all.push_back(
          {start, start + part.cells, part.gap->kind == GapKind::Align ? part.gap->amount.number : 0});
    }
  }
  std::ranges::stable_sort(all, {}, &ElasticPadding::end);
  for (std::size_t i = all.size(); i-- > 1;)
    all[i - 1].same_until = all[i].alignment == all[i - 1].alignment ? all[i].same_until : all[i].end;
  return all;
}

/// A distance that includes elastic padding changes when its start moves, so all before it must stay too.
/// That is not so if the start is held by the same `%align` as the padding, as in a table with aligned
/// entries.
void rely_on_all_before_padding(const Context& context, std::vector<Reliance>& reliances) {
  const PerMemory<std::vector<ElasticPadding>> paddings{list_elastic_padding(context, Memory::Program),
                                                        list_elastic_padding(context, Memory::Data)};
  for (std::size_t i = reliances.size(); i-- > 0;) {
    const Reliance reliance = reliances[i];
    // That rule only guesses where a routine ends, so padding after the routine falls within it too.
    if (reliance.rule.reason == routine_of_value.reason || reliance.first == 0) continue;
    const std::vector<ElasticPadding>& all = paddings[reliance.memory];
    const auto inside = std::ranges::upper_bound(all, reliance.first, {}, &ElasticPadding::end);
    if (inside == all.end() || inside->end > reliance.last) continue;
    if (inside != all.begin() && std::prev(inside)->end == reliance.first) {
      const ElasticPadding& at_start = *std::prev(inside);
      if (at_start.alignment == 0 || at_start.same_until > reliance.last) continue;
    }
    Rule rule = padding_would_change;
    rule.keeps_sections = reliance.rule.keeps_sections;
    reliances.push_back({rule, reliance.cause, reliance.memory, 0, reliance.first, false});
  }
}

class RelianceFinder {
 public:
  RelianceFinder(const Context& context, std::span<const LaidInstruction> instructions)
      : context_(context),
        flow_(follow_addresses(context, instructions)),
        tables_(context, instructions),
        neighbours_(context) {}

  std::vector<Reliance> find() {
    reliances_ = std::move(flow_.reliances);
    find_spans();
    std::ranges::stable_sort(flow_.values, {},
                             [](const LabelValue& value) { return value.label->address(value.memory); });
    for (const LabelValue& value : flow_.values) {
      cause_ = value.cause;
      if (value.memory == Memory::Program) {
        read_program_value(value);
      } else {
        read_data_value(value);
      }
    }
    if (!any_passed_on_) {
      for (const Cause& use : flow_.unknown_uses)
        reliances_.push_back({no_label_at_all, use, Memory::Program, 0, all_addresses});
    }
    keep_vector_tables();
    add_executed_data(context_, flow_.targets, reliances_);
    rely_on_all_before_padding(context_, reliances_);
    return std::move(reliances_);
  }

 private:
  void rely(const Rule& rule, Memory memory, Address first, Address last, bool uses_last = false) {
    if (first < last) reliances_.push_back({rule, cause_, memory, first, last, uses_last});
  }

  /// Whether an address that moves on from `section` could pass into `next`, the one after it.
  [[nodiscard]] bool continues(const InputSection& section, const InputSection& next, Memory memory,
                               bool indexed) const {
    if (neighbours_.naming(next, memory) != Naming::Own) return true;
    if (memory == Memory::Program) return section.stored->falls_through;
    return indexed && section.input == next.input && !next.has_cells(Memory::Program);
  }

  /// By position, each section's span: its addresses, with those of the neighbours that it `continues` into
  /// or from. `indexed` is for an address that something unknown is added to.
  [[nodiscard]] std::vector<Extent> spans(Memory memory, bool indexed) const {
    std::vector<Extent> all(context_.order.size());
    const auto joined = [&](const InputSection* section, const InputSection* next) {
      return section != nullptr && next != nullptr && !next->address[memory] &&
             continues(*section, *next, memory, indexed);
    };
    for (const InputSection* section : context_.order) {
      const InputSection* before = neighbours_.before(*section, memory);
      all[section->position].start =
          joined(before, section) ? all[before->position].start : section->placement[memory].extent.start;
    }
    for (std::size_t i = all.size(); i-- > 0;) {
      const InputSection* section = context_.order[i];
      const InputSection* after = neighbours_.after(*section, memory);
      const bool runs_on = joined(section, after) || (after != nullptr && !section->has_cells(memory));
      const Address end = runs_on ? all[after->position].end() : section->placement[memory].extent.end();
      all[i].size = std::max(end, all[i].start) - all[i].start;
    }
    return all;
  }

  void find_spans() {
    code_spans_ = spans(Memory::Program, true);
    data_spans_ = spans(Memory::Data, false);
    indexed_data_spans_ = spans(Memory::Data, true);
    for (const InputSection* section : context_.order) {
      if (section->has_cells(Memory::Program)) code_by_address_.push_back(section);
    }
    std::ranges::stable_sort(code_by_address_, {}, start_of_code);
    for (const Address entry : tables_.entries()) {
      if (!std::ranges::binary_search(flow_.targets, entry)) unnamed_entries_.push_back(entry);
    }
  }

  static Address start_of_code(const InputSection* section) {
    return section->placement.program.extent.start;
  }

  [[nodiscard]] Extent code_span_at(Address address) const {
    const auto after = std::ranges::upper_bound(code_by_address_, address, {}, start_of_code);
    return after == code_by_address_.begin() ? Extent{address, 0}
                                             : code_spans_[(*std::prev(after))->position];
  }

  void read_program_value(const LabelValue& value) {
    const Address label = value.label->address(Memory::Program);
    const Doubt doubt = doubt_about(value);
    const Extent run = tables_.run_of_jumps(label);
    // The run may end at the label, if the table is indexed backwards. Its last entry may be ordinary code.
    if (doubt >= Doubt::MayBeSum) rely(jump_run, Memory::Program, run.start, label);
    rely(jump_run, Memory::Program, label, run.end(), doubt >= Doubt::Sum);
    if (value.fate == Fate::Followed) return;
    any_passed_on_ = true;
    if (doubt == Doubt::None) return;

    // Any three routines can be equally far apart by chance. The less doubt, the more like a table they must
    // be.
    constexpr Address usual_entry_octets = 32;
    const Address last_entry = tables_.last_equal_entry(
        label, doubt >= Doubt::Sum ? 2 : 3, doubt >= Doubt::MayBeSum ? all_addresses : usual_entry_octets);
    Rule entries_rule = equal_entries;
    entries_rule.keeps_sections = doubt >= Doubt::MayBeSum;
    rely(entries_rule, Memory::Program, label, last_entry, true);
    keep_routine(label);
    keep_within_reach(Memory::Program, label);
    if (doubt >= Doubt::MayBeSum)
      keep_all_in_reach(value, doubt, std::max(last_entry, run.end() - (run.end() > label ? 1 : 0)));
  }

  [[nodiscard]] Doubt doubt_about(const LabelValue& value) const {
    switch (value.fate) {
      case Fate::Followed: return Doubt::None;
      case Fate::Compared:
      case Fate::PassedOn: return flow_.doubt;
      case Fate::Indexed: return std::max(Doubt::Sum, flow_.doubt);
      default: return Doubt::AnyCalculation;
    }
  }

  void keep_within_reach(Memory memory, Address label) {
    rely(offset_may_reach, memory, label - std::min(label, flow_.reach_before[memory]),
         label + flow_.reach_after[memory]);
  }

  /// Keeps sizes up to the next label that is used from elsewhere, which is where another routine may begin.
  void keep_routine(Address label) {
    if (label < routine_end_) return;
    auto next = std::ranges::upper_bound(flow_.references, label, {}, &Reference::target);
    while (next != flow_.references.end() && next->from >= label && next->from < next->target) ++next;
    routine_end_ = next == flow_.references.end() ? all_addresses : next->target;
    // The label may stand on an operand, whose opcode is then just before it.
    rely(routine_of_value, Memory::Program, label == 0 ? 0 : label - 1, routine_end_);
  }

  /// Keeps the rest of the label's section, and of the one that a table there ends in. Before the label it
  /// keeps the section if the address may go down, or from the first code that nothing else can reach.
  void keep_all_in_reach(const LabelValue& value, Doubt doubt, Address table_end) {
    const Address label = value.label->address(Memory::Program);
    const Extent span = code_spans_[value.label->section->position];
    Address first = label;
    if (doubt == Doubt::AnyCalculation || flow_.lowers_unknown_word) {
      first = std::min(span.start, code_span_at(label - 1).start);
    } else if (const auto unnamed = std::ranges::upper_bound(unnamed_entries_, span.start);
               unnamed != unnamed_entries_.end()) {
      first = *unnamed;
    }
    rely(sum_may_reach, Memory::Program, std::min(first, label), label);
    rely(sum_may_reach, Memory::Program, label, std::max(span.end(), code_span_at(table_end).end()));
  }

  void read_data_value(const LabelValue& value) {
    if (value.fate == Fate::Followed) return;
    const InputSection& home = *value.label->section;
    const Address label = value.label->address(Memory::Data);
    keep_within_reach(Memory::Data, label);
    // A walk that stops at a compared label may come from the next label up, or from the one before.
    if (compared_) rely(up_to_end_mark, Memory::Data, *std::exchange(compared_, std::nullopt), label);
    if (value.fate == Fate::Compared) compared_ = label;
    if (value.fate == Fate::Compared && !data_starts_.empty())
      rely(up_to_end_mark, Memory::Data, data_starts_.back(), label);
    if (value.fate == Fate::PassedOn || value.fate == Fate::Compared) {
      rely(data_runs_on, Memory::Data, label, data_spans_[home.position].end());
    } else {
      const bool goes_down = value.fate == Fate::Calculated || flow_.reach_before.data > 0;
      const Extent span = indexed_data_spans_[home.position];
      rely(sum_may_reach, Memory::Data, goes_down ? span.start : label, span.end());
    }
    // A label with no data after it marks an end: of a stack that grows down, or of a list that begins at an
    // earlier label.
    if (label == home.placement.data.extent.end()) {
      const InputSection* before =
          home.has_cells(Memory::Data) ? &home : neighbours_.before(home, Memory::Data);
      const Address own_start = before == nullptr ? label : data_spans_[before->position].start;
      const auto later = std::ranges::lower_bound(data_starts_, label);
      const Address list_start = later == data_starts_.begin() ? label : *std::prev(later);
      rely(up_to_end_mark, Memory::Data, std::min(own_start, list_start), label);
    } else {
      data_starts_.push_back(label);
    }
  }

  /// Something outside the program, such as a boot loader, may use a run of jumps whose address is fixed.
  void keep_vector_tables() {
    for (const InputSection* section : context_.order) {
      const Address start = start_of_code(section);
      if (!section->has_cells(Memory::Program) || (start != 0 && !section->address.program)) continue;
      const Extent run = tables_.run_of_jumps(start);
      const auto unnamed = std::ranges::upper_bound(unnamed_entries_, start);
      cause_ = {section, section->stored->location};
      if (unnamed != unnamed_entries_.end() &&
          *unnamed < std::min(run.end(), section->placement.program.extent.end()))
        rely(vector_table, Memory::Program, start, std::min(run.end(), code_spans_[section->position].end()));
    }
  }

  const Context& context_;
  AddressFlow flow_;
  TableFinder tables_;
  Neighbours neighbours_;
  /// By position: see `spans`.
  std::vector<Extent> code_spans_;
  std::vector<Extent> data_spans_;
  std::vector<Extent> indexed_data_spans_;
  std::vector<const InputSection*> code_by_address_;
  /// Code that nothing runs on into and no expression names. If it is not dead, a calculation reaches it.
  std::vector<Address> unnamed_entries_;
  std::vector<Reliance> reliances_;
  Cause cause_;
  /// These come from the values so far, which are read in order of address.
  bool any_passed_on_ = false;
  std::vector<Address> data_starts_;
  std::optional<Address> compared_;
  Address routine_end_ = 0;
};

}  // namespace

std::vector<Reliance> find_reliances(const Context& context, std::span<const LaidInstruction> instructions) {
  return RelianceFinder(context, instructions).find();
}

}  // namespace asmkit::linking
