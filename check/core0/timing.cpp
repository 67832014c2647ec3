#include "check/core0/timing.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <tuple>

#include "check/core0/cycle_counter.hpp"

// Finds a program's routines, and counts each after those that it calls. So the C++ stack grows only where a
// routine is counted anew for the arguments of one call, and that has a limit.

namespace asmkit::core0 {
namespace timing {
namespace {

using checking::Code;
using checking::Program;

/// How many calls deep arguments are followed.
constexpr std::size_t deepest_arguments = 16;
/// For a routine with no `%effect`.
constexpr std::size_t usual_argument_count = 8;
/// An interrupt puts the word and the bus on the conveyor.
constexpr std::size_t slots_at_interrupt = info_of(Id::Intrecv).slots;

/// Keeps the work linear in the program's size. Each routine has steps for its own size, and may draw on a
/// reserve for loops that are followed turn by turn. No one routine can empty that.
class StepBudget {
 public:
  StepBudget(const Program& program, std::size_t per_instruction)
      : per_instruction_(per_instruction),
        largest_draw_(1'000'000 + program.codes.size()),
        reserve_(8 * largest_draw_) {}

  void begin(const TimedRoutine& routine) {
    own_ = per_instruction_ * (routine.instructions + 8);
    may_draw_ = std::min(largest_draw_, reserve_ / 4);
  }
  bool spend() {
    if (own_ > 0) {
      --own_;
      return true;
    }
    if (may_draw_ == 0) return false;
    --may_draw_;
    --reserve_;
    return true;
  }

 private:
  std::size_t per_instruction_;
  std::size_t largest_draw_;
  std::size_t reserve_;
  std::size_t own_ = 0;
  std::size_t may_draw_ = 0;
};

/// Sorted.
std::vector<Address> routine_entries(const Program& program) {
  std::vector<Address> entries = program.handlers;
  if (!program.codes.empty()) entries.push_back(0);
  for (const ImageAnnotation& note : program.image.debug.annotations) {
    if (note.kind == AnnotationKind::Effect || note.kind == AnnotationKind::MaxCycles)
      entries.push_back(note.address);
  }
  FreshDestinations callees;
  for (const Code& code : program.codes) {
    if (code.info().flow != Flow::Call) continue;
    for (const Address target : callees.of(code)) entries.push_back(target);
  }
  std::ranges::sort(entries);
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
  return entries;
}

/// A routine ends with the last instruction before `limit` that it runs on to or branches forward to.
TimedRoutine measure_routine(const Program& program, Address entry, Address limit) {
  TimedRoutine routine{{entry, 0}};
  Address reached = entry;
  auto code = std::ranges::lower_bound(program.codes, entry, {}, &Code::address);
  for (; code != program.codes.end() && code->address < limit && !code->added_by_linker; ++code) {
    if (code->address > reached && code_from(program, reached) != &*code) break;
    routine.extent.size = code->after() - entry;
    ++routine.instructions;
    if (falls_through(code->info().flow)) reached = std::max(reached, code->after());
    if (code->info().flow == Flow::Call) continue;
    const std::span<const Address> targets = destinations_of(*code);
    if (const auto beyond = std::ranges::lower_bound(targets, limit); beyond != targets.begin())
      reached = std::max(reached, *(beyond - 1));
  }
  return routine;
}

/// Of several labels at one address, that is the last one up to the line of the `%effect`, or else the first
/// that other files can call.
std::string_view routine_name(const Program& program, const Sources& sources, Address entry) {
  const checking::DeclaredEffect* effect = program.effect_at(entry);
  const auto has_effect = [&](const ImageSymbol& label) {
    return effect != nullptr && effect->location.known() && label.location.known() &&
           &sources.file(label.location) == &sources.file(effect->location) &&
           sources.line(label.location) <= sources.line(effect->location);
  };
  const ImageSymbol* best = nullptr;
  const std::vector<ImageSymbol>& labels = program.image.debug.symbols;
  const auto address_of = [](const ImageSymbol& label) { return label.address.program; };
  const auto end = std::ranges::upper_bound(labels, entry, {}, address_of);
  for (auto each = std::ranges::lower_bound(labels, entry, {}, address_of); each != end; ++each) {
    const ImageSymbol& label = *each;
    if (label.memory != Memory::Program) continue;
    if (best == nullptr || has_effect(label) ||
        (!has_effect(*best) && best->binding != Binding::Global && label.binding == Binding::Global))
      best = &label;
  }
  return best == nullptr ? "" : best->name;
}

/// A `%routine` states its own name and size.
void use_declarations(std::span<RoutineTiming> timings, const DebugInfo& debug) {
  for (const ImageRoutine& declared : debug.routines) {
    const auto timing = std::ranges::lower_bound(timings, declared.extent.start, {},
                                                 [](const RoutineTiming& each) { return each.extent.start; });
    if (timing == timings.end() || timing->extent.start != declared.extent.start) continue;
    timing->name = declared.name;
    timing->extent = declared.extent;
  }
}

class ProgramTimer final : public Surroundings {
 public:
  explicit ProgramTimer(const Program& program)
      : program_(program),
        entries_(routine_entries(program)),
        order_(program, entries_),
        budgets_{StepBudget(program, 48), StepBudget(program, 8)} {
    routines_.reserve(entries_.size());
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      const Address limit = i + 1 < entries_.size() ? entries_[i + 1] : ~Address{0};
      routines_.push_back(measure_routine(program, entries_[i], limit));
    }
  }

  std::vector<RoutineTiming> time_all(const Sources& sources) {
    const bool hides_handlers = std::ranges::any_of(
        program_.codes, [](const Code& code) { return code.info().id == Id::Intset && !code.target; });
    std::vector<RoutineTiming> timings(routines_.size());
    for (const std::size_t i : rank_routines()) {
      TimedRoutine& routine = routines_[i];
      const Address entry = routine.extent.start;
      routine.count = best_count(routine, {});
      const bool is_handler = std::ranges::binary_search(
          hides_handlers ? program_.image.debug.taken_addresses : program_.handlers, entry);
      timings[i] = {routine_name(program_, sources, entry), routine.extent,
                    is_handler && routine.count.unknown
                        ? verdict(best_count(routine, {{}, slots_at_interrupt}))
                        : verdict(routine.count)};
    }
    use_declarations(timings, program_.image.debug);
    return timings;
  }

  [[nodiscard]] const TimedRoutine* routine_at(Address address) const override {
    const auto found = std::ranges::lower_bound(entries_, address);
    if (found == entries_.end() || *found != address) return nullptr;
    return &routines_[static_cast<std::size_t>(found - entries_.begin())];
  }

  [[nodiscard]] const TimedRoutine* owner_of_loop_end(Address end) const override {
    const auto later = std::ranges::lower_bound(entries_, end);
    if (later == entries_.begin()) return nullptr;
    const TimedRoutine& routine = routines_[static_cast<std::size_t>(later - entries_.begin()) - 1];
    return routine.extent.contains(end - 1) ? &routine : nullptr;
  }

  const Count& count_call(const TimedRoutine& callee, const Path& caller, Effort effort) override {
    const Count& general = callee.count;
    if (depth_ == deepest_arguments || (effort == Effort::Quick && !general.unknown)) return general;
    const checking::DeclaredEffect* effect = program_.effect_at(callee.extent.start);
    const std::span<const WordRange> words = caller.stack.known_top(
        effect != nullptr && !effect->variable ? static_cast<std::size_t>(effect->takes)
                                               : usual_argument_count);
    Arguments arguments{{words.begin(), words.end()}, general.unknown ? caller.ready_slots : 0};
    if (words.empty() && arguments.ready_slots == 0 && (effort == Effort::Quick || !general.coarse))
      return general;

    CallKey key{callee.extent.start, effort, arguments.ready_slots, arguments.words};
    if (const auto known = calls_.find(key); known != calls_.end()) return known->second;
    ++depth_;
    Count count = CycleCounter(program_, order_, *this, callee, effort).count(arguments);
    --depth_;
    // Another caller may have more steps left.
    if (ran_out_of_steps(count)) return unfinished_ = std::move(count);
    if (count.unknown && !general.unknown) count = general;
    return calls_.emplace(std::move(key), std::move(count)).first->second;
  }

  bool spend() override { return budgets_[index_of(effort_)].spend(); }

 private:
  using CallKey = std::tuple<Address, Effort, std::size_t, std::vector<WordRange>>;

  static bool ran_out_of_steps(const Count& count) {
    return count.unknown && count.unknown->obstacle == Obstacle::TooMuchWork;
  }

  static std::variant<CycleRange, UnknownCycles> verdict(const Count& count) {
    if (count.unknown) return *count.unknown;
    if (count.wait) return UnknownCycles{Obstacle::BusWait, *count.wait, count.cycles()};
    return count.cycles();
  }

  /// Returns the routines' indexes, lowest rank first.
  std::vector<std::size_t> rank_routines() {
    std::vector<std::pair<std::size_t, std::size_t>> positions;
    positions.reserve(entries_.size());
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      const Code* first = code_from(program_, entries_[i]);
      positions.emplace_back(first != nullptr ? order_.position(*first) : SIZE_MAX, i);
    }
    std::ranges::sort(positions, std::greater{});
    std::vector<std::size_t> ranked;
    ranked.reserve(positions.size());
    for (const auto& each : positions) {
      routines_[each.second].rank = ranked.size();
      ranked.push_back(each.second);
    }
    return ranked;
  }

  Count count_with(const TimedRoutine& routine, const Arguments& arguments, Effort effort) {
    effort_ = effort;
    budgets_[index_of(effort)].begin(routine);
    return CycleCounter(program_, order_, *this, routine, effort).count(arguments);
  }

  Count best_count(const TimedRoutine& routine, const Arguments& arguments) {
    Count quick = count_with(routine, arguments, Effort::Quick);
    const bool is_exact = !quick.unknown && !quick.wait && quick.cycles().best == quick.cycles().worst;
    if (is_exact || !quick.coarse || ran_out_of_steps(quick)) return quick;
    Count thorough = count_with(routine, arguments, Effort::Thorough);
    if (ran_out_of_steps(thorough) || (thorough.unknown && !quick.unknown)) {
      quick.coarse = false;  // so that no caller tries the same again
      return quick;
    }
    thorough.coarse = false;
    return thorough;
  }

  const Program& program_;
  std::vector<Address> entries_;
  CodeOrder order_;
  /// One for each of `entries_`.
  std::vector<TimedRoutine> routines_;
  /// By Effort.
  std::array<StepBudget, 2> budgets_;
  Effort effort_ = Effort::Quick;
  std::map<CallKey, Count> calls_;
  Count unfinished_;
  std::size_t depth_ = 0;
};

}  // namespace
}  // namespace timing

std::vector<RoutineTiming> time_routines(const Image& image, const Sources& sources) {
  const checking::Program program(image);
  return timing::ProgramTimer(program).time_all(sources);
}

}  // namespace asmkit::core0
