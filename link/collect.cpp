#include <algorithm>
#include <map>
#include <unordered_map>

#include "base/text.hpp"
#include "link/implied_uses.hpp"

namespace asmkit::linking {
namespace {

bool is_library(const Unit& unit) { return unit.section->retention == Retention::Library; }
bool has_cells(const Unit& unit, Memory memory) { return !unit.section->chunks[memory].octets.empty(); }

/// Marks what the roots reach, by reference or by running on from one section into the next.
class Reachability {
 public:
  explicit Reachability(Context& context) : units_(context.order) {
    if (context.options.gc_sections) implied_uses_ = find_implied_uses(context);
    PerMemory<Unit*> next;
    for (std::size_t i = units_.size(); i-- > 0;) {
      Unit* unit = units_[i];
      // Nothing runs on into a library, or from one library's sections into another's.
      if (i + 1 < units_.size() && is_library(*units_[i + 1]) &&
          (!is_library(*unit) || unit->input != units_[i + 1]->input)) {
        next = {};
      }
      followers_[unit] = next;
      positions_[unit] = i;
      for (const Memory memory : all_memories) {
        if (has_cells(*unit, memory)) next[memory] = unit;
        const Extent& extent = unit->placement[memory].extent;
        if (extent.size > 0 && !is_library(*unit)) by_end_[memory].emplace(extent.end(), unit);
      }
    }
  }

  void mark(Unit& root) {
    reach(&root);
    while (!pending_.empty()) {
      const Unit& unit = *pending_.back();
      pending_.pop_back();
      if (has_cells(unit, Memory::Program) && unit.section->falls_through) run_on(unit, Memory::Program);
      for_each_expression(*unit.section,
                          [&](TermRange range, Location /*at*/) { follow(*unit.input, range); });
      for (auto [use, end] = implied_uses_.equal_range(&unit); use != end; ++use) reach(use->second);
    }
  }

  /// Execution can pass the end of the last section that is no library.
  [[nodiscard]] bool runs_off_the_end() const { return runs_off_the_end_; }

 private:
  void reach(Unit* unit) {
    if (unit->live) return;
    unit->live = true;
    pending_.push_back(unit);
  }

  void reach(const ImpliedUse& use) {
    std::multimap<Address, Unit*>& left = by_end_[use.memory];
    for (auto each = left.upper_bound(use.extent.start);
         each != left.end() && each->second->placement[use.memory].extent.start < use.extent.end();
         each = left.erase(each))
      reach(each->second);
  }

  void run_on(const Unit& unit, Memory memory) {
    if (Unit* next = followers_[&unit][memory]) {
      reach(next);
    } else if (memory == Memory::Program && !is_library(unit)) {
      runs_off_the_end_ = true;
    }
  }

  void follow(const Input& input, TermRange range) {
    std::optional<std::size_t> previous;
    for (const Term& term : input.object->expression(range)) {
      if (term.op != Op::Symbol || input.definition(term).unit == nullptr) continue;
      const auto [unit, symbol, offset] = input.definition(term);
      const auto memory = static_cast<Memory>(term.memory);
      reach(unit);
      // Two labels in one expression may measure all that lies between them.
      const std::size_t position = positions_[unit];
      if (previous && !is_library(*unit) && !is_library(*units_[*previous])) {
        for (std::size_t i = std::min(position, *previous); i < std::max(position, *previous); ++i) {
          if (has_cells(*units_[i], memory)) reach(units_[i]);
        }
      }
      previous = position;
      // A label after the last instruction names the next section's first. After data, it is an end mark.
      const Offset cells = unit->input->object->cells(*unit->section, memory);
      if (offset[memory] == cells && (memory == Memory::Program || cells == 0)) run_on(*unit, memory);
    }
  }

  std::unordered_map<const Unit*, PerMemory<Unit*>> followers_;
  std::span<Unit* const> units_;
  std::unordered_map<const Unit*, std::size_t> positions_;
  std::unordered_multimap<const Unit*, ImpliedUse> implied_uses_;
  /// The sections that no implied use has reached yet.
  PerMemory<std::multimap<Address, Unit*>> by_end_;
  std::vector<Unit*> pending_;
  bool runs_off_the_end_ = false;
};

void apply_section_starts(Context& context, std::span<Unit* const> units) {
  for (const auto& start : context.options.section_starts) {
    const auto found =
        std::ranges::find(units, start.first, [](const Unit* unit) { return unit->section->name; });
    if (found == units.end()) {
      SpellingHint hint(start.first);
      for (const Unit* unit : units) hint.consider(unit->section->name);
      context.diagnostics.error({}, "--section-start: there is no section " + quote(start.first))
          .hint(hint.text());
      continue;
    }
    for (const Memory memory : all_memories) {
      if (start.second[memory]) (*found)->address[memory] = start.second[memory];
    }
  }
}

/// A program that ends by running off its end must still end when library code follows it.
void add_stop_code(Context& context) {
  const auto first_library = std::ranges::find_if(
      context.order, [](const Unit* unit) { return is_library(*unit) && has_cells(*unit, Memory::Program); });
  if (first_library == context.order.end() || context.isa.stop_code.empty()) return;
  context.own_object.isa = &context.isa;
  context.own_object.name = "linker";
  Section& section = context.own_object.sections.emplace_back();
  section.name = "stop";
  section.falls_through = false;
  section.chunks.program.octets.assign(context.isa.stop_code.begin(), context.isa.stop_code.end());
  section.chunks.program.lines.push_back({0, Content::Instruction, {}});
  Unit& unit = context.add_input(context.own_object).units[0];
  unit.live = true;
  context.order.insert(first_library, &unit);
}

}  // namespace

void collect(Context& context) {
  std::vector<Unit*>& units = context.order;
  for (Input& input : context.inputs) {
    for (Unit& unit : input.units) units.push_back(&unit);
  }
  const auto libraries =
      std::stable_partition(units.begin(), units.end(), [](const Unit* unit) { return !is_library(*unit); });
  apply_section_starts(context, units);
  if (!context.options.gc_sections && libraries == units.end()) {
    for (Unit* unit : units) unit->live = true;
    return;
  }

  Reachability reachability(context);
  bool entry_found = false;
  for (Unit* unit : units) {
    const bool placed = unit->address.program || unit->address.data;
    const bool entry = !entry_found && !is_library(*unit) && !placed && has_cells(*unit, Memory::Program);
    entry_found =
        entry_found || entry || (unit->address.program == Address{0} && has_cells(*unit, Memory::Program));
    const bool wanted = !is_library(*unit) && (!context.options.gc_sections || unit == units.front());
    if (wanted || entry || placed || unit->section->retention == Retention::Keep) reachability.mark(*unit);
  }
  std::erase_if(units, [](const Unit* unit) { return !unit->live; });
  if (reachability.runs_off_the_end()) add_stop_code(context);
}

}  // namespace asmkit::linking
