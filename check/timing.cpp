#include "check/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "base/text.hpp"
#include "check/findings.hpp"

namespace asmkit {
namespace {

struct ObstacleText {
  /// For the map.
  std::string_view name;
  /// For the note at the instruction.
  std::string_view note;
  std::string_view hint;
};

/// In the order of `Obstacle`.
constexpr auto obstacle_texts = std::to_array<ObstacleText>({
    {"unknown loop count", "nothing shows how many turns this loop takes",
     "give the loop a constant count, or limit the count first, as with andi:255"},
    {"endless loop", "nothing ends this loop", "put the bound on a routine that the loop calls"},
    {"recursion", "this call can lead back to itself", "write it as a loop with a constant count"},
    {"computed jump", "this jump takes its address from the dstack", "list where it can go with %targets"},
    {"computed call", "this call takes its address from the dstack", "list where it can go with %targets"},
    {"waits for a bus", "this waits for as long as a device or another core takes",
     "put the bound on the routines that run between the waits"},
    {"may wait for the conveyor", "this reads a conveyor slot that the routine may not have filled",
     "load the word in this routine, or pass it on the dstack"},
    {"self-modifying code", "the program may overwrite this instruction", ""},
    {"computed store to the program", "this could overwrite any instruction", ""},
    {"runs into data", "after this, control comes to octets that were not written as an instruction", ""},
    {"reset", "this starts the program afresh, so the routine does not return", ""},
    {"loop left open", "this returns with a loop still open, which can change the caller's path",
     "close the loop with discard before the return"},
    {"ends a caller's loop", "this can end a turn of a loop that another routine opened", ""},
    {"too many open loops", "the lstack has no room for this loop", ""},
    {"too many cycles", "the count passes 2^64 here", ""},
    {"too long to follow", "the count was given up here",
     "a loop made of branches is followed turn by turn; one made with 'loop' may have any count"},
});
static_assert(obstacle_texts.size() == index_of(Obstacle::TooMuchWork) + 1);

std::string routine_title(const RoutineTiming& routine) {
  if (!routine.name.empty()) return printable(routine.name);
  return routine.extent.start == 0 ? "(start)" : "(no label)";
}

}  // namespace

std::string_view name_of(Obstacle obstacle) { return obstacle_texts[index_of(obstacle)].name; }

std::string timing_table(std::span<const RoutineTiming> routines, const Image& image) {
  if (routines.empty()) return "";
  std::string text = "\nRoutines\n  program         size  best cycles worst cycles  routine\n";
  const auto out = std::back_inserter(text);
  for (const RoutineTiming& routine : routines) {
    fmt::format_to(out, "  0x{:08X} {:>9} ", routine.extent.start, routine.extent.size);
    if (const auto* cycles = std::get_if<CycleRange>(&routine.cycles)) {
      fmt::format_to(out, "{:>12} {:>12}  {}\n", cycles->best, cycles->worst, routine_title(routine));
    } else {
      const auto& unknown = std::get<UnknownCycles>(routine.cycles);
      const std::optional<CycleRange>& busy = unknown.without_waits;
      fmt::format_to(out, "{:>12} {:>12}  {}  ({} at {}{})\n", busy ? std::to_string(busy->best) : "-", "-",
                     routine_title(routine), name_of(unknown.obstacle),
                     image.debug.name_address(unknown.address),
                     busy ? fmt::format("; {} at worst, less the waiting", busy->worst) : "");
    }
  }
  return text;
}

void check_cycle_bounds(std::span<const RoutineTiming> routines, const Image& image, const Sources& sources,
                        Diagnostics& diagnostics) {
  const Findings findings(image, sources, diagnostics);
  for (const ImageAnnotation& bound : image.debug.annotations) {
    if (bound.kind != AnnotationKind::MaxCycles) continue;
    const auto routine = std::ranges::lower_bound(
        routines, bound.address, {}, [](const RoutineTiming& each) { return each.extent.start; });
    if (routine == routines.end() || routine->extent.start != bound.address) {
      diagnostics.error(ErrorCode::Unsupported, bound.location,
                        fmt::format("cycles are not counted for {}", image.isa->name));
      continue;
    }
    const std::string subject = routine->name.empty() ? "this routine" : "routine " + quote(routine->name);
    if (const auto* unknown = std::get_if<UnknownCycles>(&routine->cycles)) {
      const ObstacleText& text = obstacle_texts[index_of(unknown->obstacle)];
      diagnostics
          .error(ErrorCode::Assertion, bound.location,
                 fmt::format("the worst case of {} is not known: {}", subject, text.name))
          .note(findings.location(unknown->address), std::string(text.note))
          .hint(std::string(text.hint));
      continue;
    }
    const std::uint64_t most = parse_digits(bound.text, 10).value_or(0);
    if (const std::uint64_t worst = std::get<CycleRange>(routine->cycles).worst; worst > most) {
      diagnostics.error(
          ErrorCode::Assertion, bound.location,
          fmt::format("{} can take {}, and %max_cycles allows {}", subject, count_of(worst, "cycle"), most));
    }
  }
}

}  // namespace asmkit
