#include <fmt/format.h>

#include <algorithm>

#include "link/context.hpp"

// Layout puts each section where it is told to, even on top of another or past the end of memory. These
// checks come afterwards, so that each error can say by how much, and point at the line that crosses the
// limit.

namespace asmkit::linking {
namespace {

/// The source of the cell at `address`, or of the whole section if the object has no lines.
Location location_of(const InputSection& section, Memory memory, Address address) {
  const Placement& placement = section.placement[memory];
  for (const VariablePart& part : placement.parts) {
    if (part.gap != nullptr && Extent{placement.address_of(part.offset), part.cells}.contains(address)) {
      return part.gap->location;
    }
  }
  const std::vector<Line>& lines = section.stored->chunks[memory].lines;
  const auto after = std::ranges::upper_bound(
      lines, address, {}, [&](const Line& line) { return placement.address_of(line.offset); });
  return after == lines.begin() ? section.stored->location : std::prev(after)->location;
}

void check_gaps(Context& context, const InputSection& section, Memory memory) {
  for (const Gap& gap : section.stored->chunks[memory].gaps) {
    const Evaluated amount = section.input->evaluate(gap.amount);
    const int least = gap.kind == GapKind::Align ? 1 : 0;
    if (!amount.ok() && amount.problem != no_address) {
      context.diagnostics.error(ErrorCode::Arithmetic, gap.location, std::string(amount.problem));
    } else if (amount.ok() && amount.value < least) {
      context.diagnostics.error(ErrorCode::OutOfRange, gap.location,
                                fmt::format("length {} is out of range ({}..{})", amount.value, least,
                                            context.isa.cell_limit(memory)));
    }
  }
}

/// `sections` are in order of address.
void check_overlaps(Context& context, std::span<const InputSection* const> sections, Memory memory) {
  const InputSection* furthest = nullptr;
  for (const InputSection* section : sections) {
    const Extent& extent = section->placement[memory].extent;
    const Address covered = furthest == nullptr ? 0 : furthest->placement[memory].extent.end();
    if (extent.start < covered) {
      const Address shared = std::min(covered, extent.end()) - extent.start;
      context.diagnostics
          .error(ErrorCode::Layout, section->stored->location,
                 fmt::format("{} overlaps {} by {}, from {} address 0x{:X}", title_of(*section),
                             title_of(*furthest), context.isa.count_cells(memory, shared), name_of(memory),
                             extent.start))
          .note(location_of(*furthest, memory, extent.start), "this is already there");
    }
    if (extent.end() > covered) furthest = section;
  }
}

/// Warns if the user's own sections fit the usual board, and only the library after them does not.
void check_libraries_fit(Context& context, std::span<const InputSection* const> sections, Memory memory) {
  const Address usual = context.isa.memories[memory].usual_cells;
  // Tests never go onto a board, and reserved words come after the library.
  while (!sections.empty() && (sections.back()->is_test() || sections.back()->stored->reserved))
    sections = sections.first(sections.size() - 1);
  if (context.options.fitted[memory] || sections.empty() ||
      sections.back()->placement[memory].extent.end() <= usual)
    return;
  const auto own = std::ranges::find_if(sections.rbegin(), sections.rend(), [](const InputSection* section) {
    return !section->is_library() && section->stored->location.known();
  });
  if (own == sections.rend() || (*own)->placement[memory].extent.end() > usual) return;
  context.diagnostics
      .warn(Warning::ImageSize, location_of(**own, memory, (*own)->placement[memory].extent.end() - 1),
            fmt::format(
                "library code comes after this, and passes the {} of {} memory that the usual board has",
                context.isa.count_cells(memory, usual), name_of(memory)))
      .hint("leave room for it, or give the board's size");
}

bool check_size(Context& context, std::span<const InputSection* const> sections, Memory memory) {
  const Address end = context.end_of(memory);
  const Address limit = context.isa.cell_limit(memory);
  const MemoryInfo& info = context.isa.memories[memory];
  const Address room = std::min(
      {limit, info.end.value_or(limit), info.origin + context.options.fitted[memory].value_or(limit)});
  if (!sections.empty() && sections[0]->placement[memory].extent.start < info.origin) {
    context.diagnostics.error(ErrorCode::Layout, sections[0]->stored->location,
                              fmt::format("{} lies below 0x{:X}, where {} memory begins",
                                          title_of(*sections[0]), info.origin, name_of(memory)));
    return false;
  }
  if (end <= room) return true;
  const InputSection* first = *std::ranges::find_if(
      sections, [&](const InputSection* section) { return section->placement[memory].extent.end() > room; });
  context.diagnostics.error(
      end > limit ? ErrorCode::Limit : ErrorCode::Layout, location_of(*first, memory, room),
      end > limit ? context.isa.too_large(memory)
                  : context.isa.overflows(memory, end - info.origin, room - info.origin));
  return end <= limit;
}

}  // namespace

bool check_layout(Context& context) {
  bool possible = true;
  for (const Memory memory : all_memories) {
    std::vector<const InputSection*> sections;
    for (const InputSection* section : context.order) {
      check_gaps(context, *section, memory);
      if (section->placement[memory].extent.size > 0) sections.push_back(section);
    }
    std::ranges::stable_sort(sections, {}, [memory](const InputSection* section) {
      return section->placement[memory].extent.start;
    });
    check_overlaps(context, sections, memory);
    check_libraries_fit(context, sections, memory);
    possible = check_size(context, sections, memory) && possible;
  }
  return possible;
}

}  // namespace asmkit::linking
