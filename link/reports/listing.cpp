#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/render.hpp"
#include "base/text.hpp"
#include "link/reports/reports.hpp"

// A listing shows each source line beside the cells that it gave. The image knows its cells by address, so
// they are first regrouped by file and line.

namespace asmkit {
namespace {

constexpr std::size_t row_octets = 8;
constexpr std::size_t cells_column_width = 33;

/// Adjacent cells that one source line gave.
struct ListedRun {
  std::uint32_t line;
  Memory memory;
  Extent extent;
  bool fill;
};

std::map<FileId, std::vector<ListedRun>> runs_by_file(const Image& image, const Sources& sources) {
  std::map<FileId, std::vector<ListedRun>> files;
  for (const Memory memory : all_memories) {
    for (const ImageLine& cells : image.debug.lines[memory]) {
      if (!cells.location.known()) continue;
      const Location at = sources.outside_macros(cells.location);
      std::vector<ListedRun>& runs = files[sources.file_id(at)];
      const ListedRun run{sources.line(at), memory, cells.extent, cells.content == Content::Gap};
      if (!runs.empty() && runs.back().line == run.line && runs.back().memory == memory && !run.fill &&
          !runs.back().fill && runs.back().extent.end() == run.extent.start) {
        runs.back().extent.size += run.extent.size;
      } else {
        runs.push_back(run);
      }
    }
  }
  return files;
}

void add_rows(const Image& image, const ListedRun& run, std::vector<std::string>& rows) {
  const std::size_t width = image.isa->cell_octets(run.memory);
  const std::size_t per_row = row_octets / width;
  for (Address at = run.extent.start; at < run.extent.end(); at += per_row) {
    std::string& row =
        rows.emplace_back(fmt::format("{} {:06X} ", run.memory == Memory::Program ? 'P' : 'D', at));
    if (run.fill && run.extent.size > per_row) {
      row += fmt::format(" {:0{}X} x {}", image.cell(run.memory, at), 2 * width, run.extent.size);
      return;
    }
    for (Address cell = at; cell < std::min(at + per_row, run.extent.end()); ++cell) {
      row += fmt::format(" {:0{}X}", image.cell(run.memory, cell), 2 * width);
    }
  }
}

}  // namespace

std::string write_listing(const Image& image, const Sources& sources) {
  std::string text;
  for (auto& [id, runs] : runs_by_file(image, sources)) {
    const SourceFile& file = sources.file(id);
    std::ranges::stable_sort(runs, {}, &ListedRun::line);
    text += fmt::format("{}File {}\n", text.empty() ? "" : "\n", printable(file.name()));
    auto run = runs.begin();
    for (std::uint32_t line = 1; line <= file.line_count(); ++line) {
      std::vector<std::string> rows;
      for (; run != runs.end() && run->line == line; ++run) add_rows(image, *run, rows);
      if (rows.empty()) rows.emplace_back();
      const std::string_view source = file.line_text(line);
      rows[0] = fmt::format("{:<{}} {:>6}{}{}", rows[0], cells_column_width, line, source.empty() ? "" : "  ",
                            printable_line(source));
      for (const std::string& row : rows) text.append(row).push_back('\n');
    }
  }
  return text;
}

}  // namespace asmkit
