#include <fmt/format.h>

#include <algorithm>

#include "link/context.hpp"

namespace asmkit::linking {
namespace {

/// Beyond every limit, yet no sum of lengths that are cut to it can overflow.
constexpr std::int64_t longest_gap = std::int64_t{1} << 34;

Address gap_cells(const Input& input, const Gap& gap, Address at) {
  const auto amount =
      static_cast<Address>(std::clamp<std::int64_t>(input.evaluate(gap.amount).value, 0, longest_gap));
  switch (gap.kind) {
    case GapKind::Fill: return amount;
    case GapKind::FillTo: return amount > at ? amount - at : 0;
    default: return amount == 0 ? 0 : (amount - at % amount) % amount;
  }
}

/// One pass down the memories. A length that depends on a later label sees that label's last address.
class LayoutPass {
 public:
  explicit LayoutPass(Context& context) {
    const Isa& isa = context.isa;
    PerMemory<Address> next{isa.memories.program.origin + isa.header_cells, isa.memories.data.origin};
    for (Unit* unit : context.order) {
      for (const Memory memory : all_memories) {
        place(*unit, memory, unit->address[memory].value_or(next[memory]));
        next[memory] = unit->placement[memory].extent.end();
      }
    }
  }

  /// A gap that depends on labels, by preference one whose length this pass changed.
  const Gap* dependent = nullptr;
  bool changed = false;

 private:
  void place(Unit& unit, Memory memory, Address start) {
    Placement& placement = unit.placement[memory];
    changed = changed || placement.extent.start != start;
    placement.extent.start = start;
    Address shift = 0;
    for (Piece& piece : placement.pieces) {
      const Address cells = piece.gap != nullptr
                                ? gap_cells(*unit.input, *piece.gap, start + piece.offset + shift)
                                : piece.site->form().code.size();
      if (piece.gap != nullptr && !piece.gap->amount.known() &&
          (dependent == nullptr || cells != piece.cells)) {
        dependent = piece.gap;
      }
      shift += cells - piece.stored_cells;
      changed = changed || shift != piece.shift;
      piece.cells = cells;
      piece.shift = shift;
    }
    placement.extent.size = unit.input->object->cells(*unit.section, memory) + shift;
  }
};

void add_gap_pieces(Unit& unit) {
  for (const Memory memory : all_memories) {
    std::vector<Piece>& pieces = unit.placement[memory].pieces;
    if (!pieces.empty()) continue;
    for (const Gap& gap : unit.section->chunks[memory].gaps)
      pieces.push_back({gap.offset, 1, 1, 0, &gap, nullptr});
  }
}

/// What put the cell at `address` into a unit, as nearly as the object tells.
Location location_of(const Unit& unit, Memory memory, Address address) {
  const Placement& placement = unit.placement[memory];
  for (const Piece& piece : placement.pieces) {
    if (piece.gap != nullptr && Extent{placement.address_of(piece.offset), piece.cells}.contains(address)) {
      return piece.gap->location;
    }
  }
  const std::vector<Line>& lines = unit.section->chunks[memory].lines;
  const auto after = std::ranges::upper_bound(
      lines, address, {}, [&](const Line& line) { return placement.address_of(line.offset); });
  return after == lines.begin() ? unit.section->location : std::prev(after)->location;
}

void check_gaps(Context& context, const Unit& unit, Memory memory) {
  for (const Gap& gap : unit.section->chunks[memory].gaps) {
    const Evaluated amount = unit.input->evaluate(gap.amount);
    const int least = gap.kind == GapKind::Align ? 1 : 0;
    if (!amount.ok() && amount.problem != no_address) {
      context.diagnostics.error(gap.location, std::string(amount.problem));
    } else if (amount.ok() && amount.value < least) {
      context.diagnostics.error(gap.location, fmt::format("length {} is out of range ({}..{})", amount.value,
                                                          least, context.isa.cell_limit(memory)));
    }
  }
}

/// `units` are in order of address.
void check_overlaps(Context& context, std::span<const Unit* const> units, Memory memory) {
  const Unit* furthest = nullptr;
  for (const Unit* unit : units) {
    const Extent& extent = unit->placement[memory].extent;
    const Address covered = furthest == nullptr ? 0 : furthest->placement[memory].extent.end();
    if (extent.start < covered) {
      const Address shared = std::min(covered, extent.end()) - extent.start;
      context.diagnostics
          .error(unit->section->location,
                 fmt::format("{} overlaps {} by {}, from {} address 0x{:X}", title_of(*unit),
                             title_of(*furthest), context.isa.count_cells(memory, shared), name_of(memory),
                             extent.start))
          .note(location_of(*furthest, memory, extent.start), "this is already there");
    }
    if (extent.end() > covered) furthest = unit;
  }
}

void check_libraries_fit(Context& context, std::span<const Unit* const> units, Memory memory) {
  const Address usual = context.isa.memories[memory].usual_cells;
  if (context.options.fitted[memory] || units.empty() ||
      units.back()->placement[memory].extent.end() <= usual)
    return;
  const auto own = std::ranges::find_if(units.rbegin(), units.rend(), [](const Unit* unit) {
    return unit->section->retention != Retention::Library && unit->section->location.known();
  });
  if (own == units.rend() || (*own)->placement[memory].extent.end() > usual) return;
  context.diagnostics
      .warn(Warning::ImageSize, location_of(**own, memory, (*own)->placement[memory].extent.end() - 1),
            fmt::format(
                "library code comes after this, and passes the {} of {} memory that the usual board has",
                context.isa.count_cells(memory, usual), name_of(memory)))
      .hint("leave room for it, or give the board's size");
}

bool check_size(Context& context, std::span<const Unit* const> units, Memory memory) {
  Address end = 0;
  for (const Unit* unit : units) end = std::max(end, unit->placement[memory].extent.end());
  const Address limit = context.isa.cell_limit(memory);
  const MemoryInfo& info = context.isa.memories[memory];
  const Address room = std::min(
      {limit, info.end.value_or(limit), info.origin + context.options.fitted[memory].value_or(limit)});
  if (!units.empty() && units[0]->placement[memory].extent.start < info.origin) {
    context.diagnostics.error(units[0]->section->location,
                              fmt::format("{} lies below 0x{:X}, where {} memory begins", title_of(*units[0]),
                                          info.origin, name_of(memory)));
    return false;
  }
  if (end <= room) return true;
  const Unit* first = *std::ranges::find_if(
      units, [&](const Unit* unit) { return unit->placement[memory].extent.end() > room; });
  context.diagnostics.error(location_of(*first, memory, room),
                            end > limit
                                ? context.isa.too_large(memory)
                                : context.isa.overflows(memory, end - info.origin, room - info.origin));
  return end <= limit;
}

}  // namespace

const Gap* lay_out(Context& context) {
  for (Unit* unit : context.order) add_gap_pieces(*unit);
  for (std::size_t round = 1;; ++round) {
    const LayoutPass pass(context);
    if (pass.dependent == nullptr || !pass.changed) return nullptr;
    if (round == limits::layout_rounds) return pass.dependent;
  }
}

bool check_layout(Context& context) {
  bool possible = true;
  for (const Memory memory : all_memories) {
    std::vector<const Unit*> units;
    for (const Unit* unit : context.order) {
      check_gaps(context, *unit, memory);
      if (unit->placement[memory].extent.size > 0) units.push_back(unit);
    }
    std::ranges::stable_sort(units, {},
                             [memory](const Unit* unit) { return unit->placement[memory].extent.start; });
    check_overlaps(context, units, memory);
    check_libraries_fit(context, units, memory);
    possible = check_size(context, units, memory) && possible;
  }
  return possible;
}

}  // namespace asmkit::linking
