#include "emu/measure/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// lcov ends a name at a comma, and genhtml copies it into a page as it is.
std::string lcov_name(std::string_view name) {
  std::string escaped;
  for (const char c : printable(name))
    escaped += std::string_view(",<>&\"").find(c) == std::string_view::npos ? std::string(1, c)
                                                                            : fmt::format("\\x{:02X}", c);
  return escaped;
}

}  // namespace

struct Coverage::FileReport {
  struct Routine {
    std::uint32_t line;
    std::uint64_t runs;
  };
  std::map<std::uint32_t, std::uint64_t> lines;
  std::multimap<std::uint32_t, Counts> branches;
  std::map<std::string, Routine> routines;

  [[nodiscard]] std::string text() const {
    std::string out;
    for (const auto& [name, routine] : routines) out += fmt::format("FN:{},{}\n", routine.line, name);
    for (const auto& [name, routine] : routines) out += fmt::format("FNDA:{},{}\n", routine.runs, name);
    out +=
        fmt::format("FNF:{}\nFNH:{}\n", routines.size(),
                    std::ranges::count_if(routines, [](const auto& entry) { return entry.second.runs > 0; }));
    std::size_t block = 0;
    std::size_t ways_gone = 0;
    for (const auto& [line, counts] : branches) {
      for (const bool taken : {true, false}) {
        const std::uint64_t times = taken ? counts.taken : counts.runs - counts.taken;
        out += fmt::format("BRDA:{},{},{},{}\n", line, block, taken ? 0 : 1,
                           lines.at(line) == 0 ? "-" : std::to_string(times));
        if (times > 0) ++ways_gone;
      }
      ++block;
    }
    out += fmt::format("BRF:{}\nBRH:{}\n", 2 * branches.size(), ways_gone);
    for (const auto& [line, runs] : lines) out += fmt::format("DA:{},{}\n", line, runs);
    return out +
           fmt::format("LF:{}\nLH:{}\n", lines.size(),
                       std::ranges::count_if(lines, [](const auto& entry) { return entry.second > 0; }));
  }
};

Coverage::Coverage(const Machine& machine, const Inspector& inspector)
    : machine_(machine), inspector_(inspector) {
  const std::vector<ImageLine>& lines = inspector.image().debug.lines.program;
  if (lines.empty() && inspector.image().cells(Memory::Program) > 0) {
    throw Failure(ErrorCode::Usage, "--coverage needs source lines, and this image has none",
                  "run the source, or an ELF image that is not stripped");
  }
  for (const ImageLine& line : lines)
    counts_.push_back({line.is_code() && machine.instruction_at(0, line.extent.start).conditional});
}

void Coverage::count(std::optional<Address> image_address, bool branched, std::uint64_t times) {
  const DebugInfo& debug = inspector_.image().debug;
  const ImageLine* line = image_address ? debug.line_at(Memory::Program, *image_address) : nullptr;
  if (line == nullptr || line->extent.start != *image_address) return;
  Counts& counts = counts_[static_cast<std::size_t>(line - debug.lines.program.data())];
  counts.runs += times;
  if (branched) counts.taken += times;
}

void Coverage::saw(const Event& event) {
  if (event.instruction) count(machine_.image_address(event.core, event.address), event.branched, 1);
}

void Coverage::saw_passages(const Stretches& stretches, std::span<const Passage> passages) {
  if (stretches_.get() != &stretches) {  // each test has a machine of its own
    count_passages();
    stretches_ = stretches.shared_from_this();
  }
  passages_.resize(stretches.size());
  for (const Passage& passage : passages) ++passages_[passage.stretch];
}

void Coverage::count_passages() {
  for (std::size_t stretch = 0; stretch < passages_.size(); ++stretch) {
    const std::uint64_t times = std::exchange(passages_[stretch], 0);
    if (times == 0) continue;
    stretches_->for_each_step(
        stretch, [&](const Stretch::Step& step) { count(step.image_address, step.branched, times); });
  }
}

std::string Coverage::finish(const SourceLocator& locate) {
  count_passages();
  const Sources& sources = inspector_.sources();
  const DebugInfo& debug = inspector_.image().debug;
  std::map<std::string, FileReport> files;
  // Files come in the order of their code, since the order of their paths differs from one machine to the
  // next.
  std::vector<std::string> order;
  for (std::size_t i = 0; i < counts_.size(); ++i) {
    const ImageLine& line = debug.lines.program[i];
    if (!line.is_code() || !line.location.known()) continue;
    const Location at = sources.outside_macros(line.location);
    const auto [entry, is_new] = files.try_emplace(locate(sources.file(at)));
    if (is_new) order.push_back(entry->first);
    FileReport& file = entry->second;
    std::uint64_t& runs = file.lines[sources.line(at)];
    runs = std::max(runs, counts_[i].runs);
    if (counts_[i].conditional) file.branches.emplace(sources.line(at), counts_[i]);
    const ImageSymbol* label = debug.symbol_before(line.extent.start);
    if (label != nullptr && label->address.program == line.extent.start &&
        (label->binding == Binding::Global || sources.outside_macros(label->location) == label->location)) {
      std::string name = lcov_name(label->name);
      if (file.routines.contains(name)) name += fmt::format("@0x{:04x}", line.extent.start);
      file.routines.emplace(name, FileReport::Routine{sources.line(at), counts_[i].runs});
    }
  }
  std::string text;
  for (const std::string& name : order)
    text += fmt::format("TN:\nSF:{}\n{}end_of_record\n", printable(name), files.at(name).text());
  return text;
}

}  // namespace asmkit
