#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "link/reports/reports.hpp"

// The map answers "where did my memory go?": what is used and free, where each section and label is, and why
// the linker kept what it was asked to shrink.

namespace asmkit {
namespace {

std::string memory_summary(const Image& image, Memory memory) {
  std::vector<Extent> used;
  Address reserved = 0;
  for (const ImageSection& section : image.debug.sections) {
    if (!section.dropped && section.extent[memory].size > 0) used.push_back(section.extent[memory]);
    if (!section.dropped && section.reserved) reserved += section.extent[memory].size;
  }
  std::ranges::sort(used, {}, &Extent::start);
  const MemoryInfo& info = image.isa->memories[memory];
  if (info.usual_cells == 0) return "";
  const Address origin = info.origin;
  const Address size = image.fitted[memory]
                           ? std::min(origin + *image.fitted[memory], info.end.value_or(UINT64_MAX))
                           : info.end.value_or(image.isa->default_cells(memory, image.needed_cells(memory)));
  used.push_back({size, 0});

  std::string holes;
  if (reserved > 0)
    holes = fmt::format("    reserved, and not in the image: {}\n", image.isa->count_cells(memory, reserved));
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
  return fmt::format("{}{} ({})", section.reserved ? "%reserve " : "",
                     section.name.empty() ? "-" : printable(section.name), printable(section.object));
}

/// "  file:line", or nothing.
std::string place_in_source(const Sources& sources, Location at) {
  return at.known() ? fmt::format("  {}:{}", printable(sources.file(at).name()), sources.line(at)) : "";
}

std::string table_if_any(std::string_view heading, const std::string& rows) {
  return rows.empty() ? "" : std::string(heading) + rows;
}

std::string placed_sections(const Image& image) {
  std::string text = "\nSections\n  program         size  data            size  section (file)\n";
  for (const ImageSection& section : image.debug.sections) {
    if (section.dropped) continue;
    const auto& [program, data] = section.extent;
    text += fmt::format("  0x{:08X} {:>9}  0x{:08X} {:>9}  {}\n", program.start, program.size, data.start,
                        data.size, section_title(section));
  }
  return text;
}

std::string kept_sections(const Image& image) {
  std::string rows;
  for (const ImageSection& section : image.debug.sections) {
    if (section.kept_because.empty()) continue;
    rows += fmt::format("  {:>12} {:>9}  {}: {}\n", section.extent.program.size, section.extent.data.size,
                        section_title(section), section.kept_because);
  }
  return table_if_any("\nKept by --gc-sections\n  program size data size  section (file): why\n", rows);
}

std::string kept_sizes(const Image& image, const Sources& sources) {
  std::string rows;
  for (const KeptSizes& kept : image.debug.kept_sizes) {
    rows += fmt::format("  0x{:08X} {:>9}  {}: {}{}\n", kept.extent.start, kept.extent.size,
                        image.debug.name_address(kept.extent.start), kept.reason,
                        place_in_source(sources, sources.outside_macros(kept.location)));
  }
  return table_if_any("\nKept at full size by --relax\n  program         size  from: why\n", rows);
}

/// Each file that includes the standard library has all its sections, so those are only counted.
std::string dropped_sections(const Image& image) {
  std::string rows;
  std::size_t of_standard_library = 0;
  for (const ImageSection& section : image.debug.sections) {
    if (!section.dropped) continue;
    const bool is_library = section.retention == Retention::Library;
    if (is_library && image.isa->library.owns(section.name)) {
      ++of_standard_library;
    } else {
      rows += fmt::format("  {:>12} {:>9}  {}{}\n", section.extent.program.size, section.extent.data.size,
                          section_title(section), is_library ? ", library" : "");
    }
  }
  std::string text = table_if_any("\nDropped\n  program size data size  section (file)\n", rows);
  if (of_standard_library > 0)
    text += fmt::format("\nLeft out of the standard library: {}\n", count_of(of_standard_library, "section"));
  return text;
}

}  // namespace

std::string write_map(const Image& image, const Sources& sources) {
  std::string text = fmt::format("Memory ({})\n", image.isa->name);
  for (const Memory memory : all_memories) text += memory_summary(image, memory);
  text +=
      placed_sections(image) + kept_sections(image) + kept_sizes(image, sources) + dropped_sections(image);

  text += "\nLabels\n  program     data        label\n";
  for (const ImageSymbol& symbol : image.debug.symbols) {
    text += fmt::format("  0x{:08X}  0x{:08X}  {}{}{}\n", symbol.address.program, symbol.address.data,
                        printable(symbol.name), place_in_source(sources, symbol.location),
                        symbol.binding == Binding::Local ? "  local" : "");
  }
  if (!image.debug.constants.empty()) text += "\nConstants\n";
  for (const NamedValue& constant : image.debug.constants)
    text += fmt::format("  {:>#12x}  {}\n", constant.value, printable(constant.name));
  return text;
}

}  // namespace asmkit
