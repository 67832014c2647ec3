#include "emu/debugger/controller.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// A call depth that is never reached.
constexpr std::size_t no_depth = SIZE_MAX;
/// So that Ctrl-C is soon noticed.
constexpr std::uint64_t longest_glide = 1 << 20;
/// A search backwards looks at so many events first, and then at twice as many each time.
constexpr Timeline::Time first_search = 64;

bool by_line(Stride stride) { return stride == Stride::Line || stride == Stride::LineOverCalls; }
bool over_calls(Stride stride) {
  return stride == Stride::InstructionOverCalls || stride == Stride::LineOverCalls;
}

std::string watched_value(const Query& watched, std::optional<std::int64_t> value) {
  return value ? watched.spell(*value) : "nothing";
}

}  // namespace

std::string describe_change(const Query& watched, const Halt& halt) {
  return printable(watched.text()) + " changes from " + watched_value(watched, halt.before) + " to " +
         watched_value(watched, halt.after);
}

Controller::Position Controller::position(bool with_line) const {
  Position here{machine().call_depth(core), machine().pc(core).value_or(0), std::nullopt};
  const Sources& sources = inspector_.sources();
  const Location at =
      with_line ? sources.outside_macros(inspector_.location(machine(), core, here.pc)) : Location{};
  if (at.known()) here.line = {at.origin, sources.line(at)};
  return here;
}

bool Controller::is_armed(const Trigger& trigger, CoreIndex on) const {
  return trigger.enabled && (!trigger.condition || trigger.condition->evaluate(machine(), on).value != 0);
}

bool Controller::breaks_at(const Trigger& trigger, CoreIndex on) const {
  const auto pc = machine().pc(on);
  if (!pc || machine().stop()) return false;
  return std::ranges::count(trigger.places, machine().image_address(on, *pc).value_or(*pc)) > 0 &&
         is_armed(trigger, on);
}

void Controller::refresh_watches() {
  for (auto& entry : triggers) {
    Trigger& trigger = entry.second;
    const Evaluated now = trigger.watched ? trigger.watched->evaluate(machine(), trigger.core) : Evaluated{};
    trigger.value = now.ok() ? std::optional(now.value) : std::nullopt;
  }
  lookout_ = lookout();
}

std::optional<Lookout> Controller::lookout() const {
  Lookout all;
  for (const auto& entry : triggers) {
    const Trigger& trigger = entry.second;
    if (!trigger.enabled) continue;
    all.breakpoints.insert(all.breakpoints.end(), trigger.places.begin(), trigger.places.end());
    if (!trigger.watched) continue;
    const std::optional<std::vector<Address>> cells = trigger.watched->cells_read(machine(), trigger.core);
    if (!cells) return std::nullopt;
    for (const Address address : *cells) all.cells.push_back({trigger.core, address});
  }
  return all;
}

std::optional<Controller::Hit> Controller::glide_and_check(std::uint64_t most, std::size_t least_depth) {
  if (!lookout_ || !machine().can_glide() || machine().call_depth(core) < least_depth) return std::nullopt;
  if (std::ranges::any_of(triggers, [](const auto& entry) { return entry.second.watched.has_value(); }))
    lookout_ = lookout();  // the last event may have changed an address that a watchpoint reads
  lookout_->call = least_depth > 0 ? std::optional(Lookout::Call{core, least_depth}) : std::nullopt;
  if (!timeline_.glide(std::min(most, longest_glide), *lookout_).may_have_arrived) return std::nullopt;
  for (const auto& [number, trigger] : triggers) {
    if (breaks_at(trigger, 0)) return Hit{{Halt::Cause::Trigger, number}, 0};
  }
  return std::nullopt;
}

std::optional<Controller::Hit> Controller::advance_and_check(std::optional<Event>& event) {
  // A bit for each idle core. One that the event starts has arrived at its first instruction.
  std::uint64_t idle = 0;
  for (CoreIndex each = 0; each < machine().core_count(); ++each)
    idle |= machine().pc(each) ? 0 : std::uint64_t{1} << each;
  event = timeline_.advance();
  std::optional<Hit> hit;
  for (auto& [number, trigger] : triggers) {
    if (trigger.watched) {
      const Evaluated now = trigger.watched->evaluate(machine(), trigger.core);
      const auto before = std::exchange(trigger.value, now.ok() ? std::optional(now.value) : std::nullopt);
      if (before == trigger.value || !is_armed(trigger, trigger.core)) continue;
      // A watchpoint wins over a breakpoint: the user can see where the program is, but not what changed.
      if (hit && triggers[hit->halt.trigger].watched) {
        hit->halt.also.push_back(number);
      } else {
        hit = {{Halt::Cause::Trigger, number, before, trigger.value}, trigger.core};
      }
    }
    for (CoreIndex each = 0; event && !hit && each < machine().core_count(); ++each) {
      const bool moved = each == event->core || ((idle >> each) & 1) != 0;
      if (moved && breaks_at(trigger, each)) hit = {{Halt::Cause::Trigger, number}, each};
    }
  }
  return hit;
}

Halt Controller::accept(const Hit& hit) {
  core = hit.core;
  if (hit.halt.cause == Halt::Cause::Trigger) ++triggers[hit.halt.trigger].hits;
  for (const int number : hit.halt.also) ++triggers[number].hits;
  return hit.halt;
}

std::optional<Halt> Controller::breakpoint_here(CoreIndex on) {
  for (const auto& [number, trigger] : triggers) {
    if (breaks_at(trigger, on)) return accept({{Halt::Cause::Trigger, number}, on});
  }
  return std::nullopt;
}

std::string Controller::limit_reached() const {
  if (machine().stop()) return "";
  if (machine().steps() >= step_limit_) return count_of(machine().steps(), "step");
  return timeline_.out_of_cycles() ? count_of(timeline_.cycle_limit(), "cycle") : "";
}

void Controller::begin(Stride stride) {
  stride_ = stride;
  start_ = position(by_line(stride));
  last_pc_ = start_.pc;
}

bool Controller::stride_is_complete() {
  const Position here = position(by_line(stride_));
  if (here.call_depth > start_.call_depth && over_calls(stride_)) return false;
  // A loop within one line stops each time round, as it might never end.
  const bool went_back = here.pc <= std::exchange(last_pc_, here.pc);
  if (by_line(stride_) && start_.line)
    return here.line != start_.line || here.call_depth != start_.call_depth || went_back;
  return stride_ != Stride::OutOfCall || here.call_depth < start_.call_depth;
}

std::size_t Controller::depth_beyond_stride() const {
  if (stride_ == Stride::Unbounded) return 0;
  if (!machine().pc(core)) return no_depth;
  if (stride_ == Stride::OutOfCall) return start_.call_depth;
  return over_calls(stride_) ? start_.call_depth + 1 : no_depth;
}

std::optional<Halt> Controller::go_on(std::uint64_t most_steps) {
  refresh_watches();
  for (std::uint64_t steps_done = 0;; ++steps_done) {
    if (interrupted_.exchange(false)) return Halt{Halt::Cause::Interrupted};
    if (std::string limit = limit_reached(); !limit.empty())
      return Halt{.cause = Halt::Cause::Limit, .limit = std::move(limit)};
    if (steps_done >= most_steps && !machine().stop()) return std::nullopt;
    const bool was_stopped = machine().stop().has_value();
    std::optional<Hit> hit;
    if (!was_stopped) {
      // The last event that is allowed is left for below.
      const Timeline::Time before = timeline_.now();
      hit = glide_and_check(std::min(most_steps - steps_done, step_limit_ - machine().steps()) - 1,
                            depth_beyond_stride());
      steps_done += timeline_.now() - before;
    }
    std::optional<Event> event;
    if (was_stopped || (!hit && !machine().stop() && !timeline_.out_of_cycles()))
      hit = advance_and_check(event);
    if (auto result = timeline_.take_call_result())
      return Halt{.cause = Halt::Cause::Returned, .returned = std::move(*result)};
    if (hit) return accept(*hit);
    if (!was_stopped && timeline_.wait_was_answered()) continue;
    if (const auto& stop = machine().stop()) return accept({{Halt::Cause::Stopped}, stop->core});
    if (stride_ == Stride::Unbounded) continue;
    if (!machine().pc(core) || (event && event->core == core && stride_is_complete()))
      return Halt{Halt::Cause::Arrived};
  }
}

Halt Controller::forward(Stride stride, std::uint64_t most_steps) {
  begin(stride);
  return go_on(most_steps).value_or(Halt{.cause = Halt::Cause::Limit, .limit = count_of(most_steps, "step")});
}

// A machine can only run forwards. So this replays some of the past, and remembers the last match.
template <typename Arrived>
std::optional<Halt> Controller::search_some(Timeline::Time start, Timeline::Time most, std::size_t too_deep,
                                            Arrived arrived) {
  const Timeline::Time end = timeline_.now();
  if (end == 0) return (start > 0 ? breakpoint_here(0) : std::nullopt).value_or(Halt{Halt::Cause::Beginning});
  const Timeline::Time first = std::max(timeline_.snapshot_before(end), end - std::min(end, most));
  timeline_.seek(first);
  refresh_watches();
  std::optional<std::pair<Timeline::Time, Hit>> last;
  for (Timeline::Time time = first; time < end; ++time) {
    const Timeline::Time before = timeline_.now();
    if (const auto hit = glide_and_check(end - time - 1, too_deep)) last = {timeline_.now(), *hit};
    time += timeline_.now() - before;
    const std::size_t depth = machine().call_depth(core);
    std::optional<Event> event;
    const auto hit = advance_and_check(event);
    if (event && event->core == core && depth < too_deep && arrived() && (!last || last->first < time))
      last = {time, Hit{Halt{Halt::Cause::Arrived}, core}};
    if (!hit) continue;
    // Going back, a watchpoint stops before the instruction that made the change.
    const Timeline::Time moment = triggers[hit->halt.trigger].watched ? time : time + 1;
    if (moment < start) last = {moment, *hit};
  }
  if (last && last->first == first && first > timeline_.snapshot_before(end) &&
      last->second.halt.cause == Halt::Cause::Arrived)
    return search_some(start, most + 1, too_deep, arrived);  // the event before may have led to a breakpoint
  timeline_.seek(last ? last->first : first);
  return last ? std::optional(accept(last->second)) : std::nullopt;
}

template <typename Arrived>
Halt Controller::search_back(std::size_t too_deep, Arrived arrived) {
  const Timeline::Time start = timeline_.now();
  for (Timeline::Time most = first_search; !interrupted_.exchange(false); most = std::min(2 * most, start)) {
    if (std::optional<Halt> halt = search_some(start, most, too_deep, arrived)) return *std::move(halt);
  }
  return {Halt::Cause::Interrupted};
}

std::optional<Halt> Controller::go_on_backward(Timeline::Time start) {
  if (triggers.empty()) timeline_.seek(0);
  return search_some(start, std::max(first_search, start - timeline_.now()), 0, [] { return false; });
}

Halt Controller::back_one(Stride stride) {
  const std::size_t depth = machine().call_depth(core);
  std::size_t too_deep = over_calls(stride) ? depth + 1 : no_depth;
  if (stride == Stride::OutOfCall) too_deep = depth;
  if (stride == Stride::Unbounded) too_deep = 0;
  return search_back(too_deep, [] { return true; });
}

Timeline::Time Controller::start_of_line(Stride stride) {
  back_one(stride);
  while (true) {
    const Timeline::Time moment = timeline_.now();
    const Position later = position(true);
    if (!later.line || back_one(stride).cause != Halt::Cause::Arrived) return moment;
    const Position earlier = position(true);
    if (earlier.line != later.line || earlier.call_depth != later.call_depth || earlier.pc >= later.pc)
      return moment;
  }
}

Halt Controller::backward(Stride stride) {
  const Timeline::Time start = timeline_.now();
  if (!by_line(stride) || start == 0) return back_one(stride);
  // To find the line's start we must go back further than it, and no trigger may fire out there.
  std::map<int, Trigger> set_aside = std::exchange(triggers, {});
  const Timeline::Time goal = start_of_line(stride);
  triggers = std::move(set_aside);
  timeline_.seek(start);
  return search_back(no_depth, [&] { return timeline_.now() <= goal + 1; });
}

}  // namespace asmkit
