#include "link/instructions.hpp"

#include <algorithm>

namespace asmkit::linking {

std::vector<LaidInstruction> list_instructions(Context& context) {
  const Isa& isa = context.isa;
  if (isa.relax == nullptr) return {};
  context.read_opcode_rules();

  std::vector<InputSection*> sections = context.order;
  std::ranges::stable_sort(
      sections, {}, [](const InputSection* section) { return section->placement.program.extent.start; });
  std::size_t lines = 0;
  for (const InputSection* section : sections) lines += section->stored->chunks.program.lines.size();
  std::vector<LaidInstruction> instructions;
  instructions.reserve(lines);
  for (InputSection* section : sections) {
    const Chunk& chunk = section->stored->chunks.program;
    auto fixup = chunk.fixups.begin();
    for (const Line& line : chunk.lines) {
      if (!is_code(line.content)) continue;
      while (fixup != chunk.fixups.end() && fixup->offset < line.offset) ++fixup;
      const bool has_fixup = fixup != chunk.fixups.end() && fixup->offset == line.offset;
      instructions.push_back({section, &line, has_fixup ? &*fixup : nullptr,
                              section->placement.program.address_of(line.offset),
                              isa.relax->inspect(isa, chunk.octets[line.offset])});
    }
  }
  return instructions;
}

ExtentSet::ExtentSet(std::vector<Extent> extents) {
  std::ranges::sort(extents, {}, &Extent::start);
  for (const Extent& extent : extents) {
    if (extents_.empty() || extent.start > extents_.back().end()) {
      extents_.push_back(extent);
    } else {
      extents_.back().size = std::max(extents_.back().end(), extent.end()) - extents_.back().start;
    }
  }
}

bool ExtentSet::overlaps(Extent extent) const {
  const auto found = std::ranges::upper_bound(extents_, extent.start, {}, &Extent::end);
  return found != extents_.end() && found->start < extent.end();
}

}  // namespace asmkit::linking
