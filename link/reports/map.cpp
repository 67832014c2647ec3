#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "link/reports/reports.hpp"

namespace asmkit {
namespace {

std::string memory_summary(const Image& image, Memory memory) {
  std::vector<Extent> used;
  for (const ImageSection& section : image.debug.sections) {
    if (!section.dropped && section.extent[memory].size > 0) used.push_back(section.extent[memory]);
  }
  std::ranges::sort(used, {}, &Extent::start);
  const MemoryInfo& info = image.isa->memories[memory];
  if (info.usual_cells == 0) return "";
  const Address origin = info.origin;
  const Address size = image.fitted[memory]
                           ? std::min(origin + *image.fitted[memory], info.end.value_or(UINT64_MAX))
                           : info.end.value_or(image.isa->default_cells(memory, image.cells(memory)));
  used.push_back({size, 0});

  std::string holes;
  Address taken = memory == Memory::Program ? image.isa->header_cells : 0;
  Address end = origin + taken;
  for (const Extent& extent : used) {
    if (extent.start > end) {
      holes += fmt::format("    free 0x{:04X}..0x{:04X}  {}\n", end, extent.start - 1,
                           image.isa->count_cells(memory, extent.start - end));
    }
    taken += extent.size;
    end = extent.end();
  }
  return fmt::format("  {}: {} used, {} free of {}{}\n{}", name_of(memory),
                     image.isa->count_cells(memory, taken), size - origin - taken, size - origin,
                     image.fitted[memory] || info.end ? "" : " (assumed)", holes);
}

std::string section_title(const ImageSection& section) {
  return fmt::format("{} ({})", section.name.empty() ? "-" : printable(section.name),
                     printable(section.object));
}

}  // namespace

std::string write_map(const Image& image, const Sources& sources) {
  std::string text = fmt::format("Memory ({})\n", image.isa->name);
  for (const Memory memory : all_memories) text += memory_summary(image, memory);

  std::string dropped;
  text += "\nSections\n  program         size  data            size  section (file)\n";
  for (const ImageSection& section : image.debug.sections) {
    const auto& [program, data] = section.extent;
    if (section.dropped) {
      dropped += fmt::format("  {:>12} {:>9}  {}{}\n", program.size, data.size, section_title(section),
                             section.retention == Retention::Library ? ", library" : "");
    } else {
      text += fmt::format("  0x{:08X} {:>9}  0x{:08X} {:>9}  {}\n", program.start, program.size, data.start,
                          data.size, section_title(section));
    }
  }
  if (!dropped.empty()) text += "\nDropped\n  program size data size  section (file)\n" + dropped;

  text += "\nLabels\n  program     data        label\n";
  for (const ImageSymbol& symbol : image.debug.symbols) {
    const Location at = symbol.location;
    text += fmt::format(
        "  0x{:08X}  0x{:08X}  {}{}{}\n", symbol.address.program, symbol.address.data, printable(symbol.name),
        at.known() ? fmt::format("  {}:{}", printable(sources.file(at).name()), sources.line(at)) : "",
        symbol.binding == Binding::Local ? "  local" : "");
  }
  if (!image.debug.constants.empty()) text += "\nConstants\n";
  for (const NamedValue& constant : image.debug.constants)
    text += fmt::format("  {:>#12x}  {}\n", constant.value, printable(constant.name));
  return text;
}

}  // namespace asmkit
