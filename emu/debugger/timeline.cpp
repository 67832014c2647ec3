#include "emu/debugger/timeline.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace asmkit {
namespace {

constexpr std::size_t snapshot_budget_octets = 128 * limits::mebibyte;
/// Snapshots are spaced by the effort of replaying, whose unit is a step of a glide.
constexpr std::uint64_t effort_of_an_event = 1 << 10;
constexpr std::uint64_t first_snapshot_interval = effort_of_an_event << 14;
constexpr Timeline::Time nearby_distance = 1 << 12;

std::size_t snapshots_within_budget(const Image& image, std::size_t cores) {
  std::size_t octets = 0;
  for (const Memory memory : all_memories) {
    octets += image.board_cells(memory) * sizeof(std::uint64_t) * cores;
  }
  return std::max<std::size_t>(snapshot_budget_octets / octets, 2);
}

}  // namespace

std::optional<std::uint8_t> Timeline::Replay::peek(std::uint64_t position) {
  if (position == received_.size() && input_ != nullptr) {
    if (input_->await(read_)) received_ += static_cast<char>(input_->peek(read_++).value_or(0));
  }
  if (position >= received_.size() || std::prev(arrivals_.upper_bound(position))->second > timeline_.now())
    return std::nullopt;
  return static_cast<std::uint8_t>(received_[position]);
}

void Timeline::Replay::put(std::uint64_t /*position*/, std::uint8_t octet) {
  if (timeline_.has_future()) return;
  output_.put(sent_++, octet);
}

void Timeline::Replay::flush() {
  if (std::exchange(flushed_, sent_) != sent_) output_.flush();
}

std::optional<Timeline::Time> Timeline::Replay::next_arrival(Time time) const {
  std::optional<Time> next;
  for (auto each = arrivals_.rbegin(); each != arrivals_.rend() && each->second >= time; ++each)
    next = each->second;
  return next;
}

void Timeline::Replay::supply(std::string_view text, Time arrives) {
  while (input_ != nullptr && input_->await(read_))
    received_ += static_cast<char>(input_->peek(read_++).value_or(0));
  arrivals_[received_.size()] = arrives;
  received_ += text;
}

void Timeline::Replay::deliver_by(Time time) {
  for (auto& arrival : arrivals_) arrival.second = std::min(arrival.second, time);
}

Timeline::Timeline(const Image& image, const MachineMaker& make_machine, MachineOptions options,
                   Cycle cycle_limit, Console* input, Console& output)
    : cycle_limit_(cycle_limit),
      console_(*this, input, output),
      most_snapshots_(snapshots_within_budget(image, options.cores)),
      interval_(first_snapshot_interval) {
  options.on_notice = [this](const Notice& notice) {
    if (!has_future()) notices_.push_back(notice);
  };
  state_.machine = make_machine(image, console_, options);
  take_snapshot();
}

void Timeline::take_snapshot() {
  snapshots_.emplace(now_, state_.copy());
  effort_ = 0;
  if (snapshots_.size() <= most_snapshots_) return;
  interval_ *= 2;
  for (auto kept = snapshots_.begin(); kept != snapshots_.end() && std::next(kept) != snapshots_.end();)
    kept = snapshots_.erase(std::next(kept));
}

void Timeline::pass(Time events, std::uint64_t effort) {
  now_ += events;
  if (now_ > furthest_) {
    furthest_ = now_;
    effort_ += effort;
    if (effort_ >= interval_) take_snapshot();
  }
  repeat_changes();
}

Timeline::Time Timeline::events_to_next_landmark() const {
  Time next = has_future() ? furthest_ : now_ + (interval_ - effort_);
  if (const auto change = changes_.upper_bound(now_); change != changes_.end())
    next = std::min(next, change->first);
  // A core that waits for input must have had some turns since more arrived, or the machine may pass it over.
  const Time turns = machine().core_count() > 1 ? 4 * machine().core_count() : 0;
  const std::optional<Time> arrival = console_.next_arrival(now_ + 1 - std::min(now_ + 1, turns));
  return std::max(now_, std::min(next, arrival.value_or(next))) - now_;
}

Glide Timeline::glide(Time most, const Lookout& lookout) {
  if (!state_.calls.empty() || !machine().can_glide()) return {};
  // The event that reaches a landmark is left to `advance`.
  const Time room = std::max<Time>(events_to_next_landmark(), 1) - 1;
  const Glide done = state_.machine->glide(std::min(most, room), cycle_limit_, lookout);
  console_.flush();
  if (done.steps > 0) pass(done.steps, done.steps);
  return done;
}

std::optional<Event> Timeline::advance() {
  const bool was_stopped = machine().stop().has_value();
  const std::optional<Cycle> cycles = machine().cycles();
  const auto event = state_.machine->step_until(cycle_limit_);
  console_.flush();  // at once, as the command that is running may never end
  if (!event && was_stopped && machine().stop() && machine().cycles() == cycles) return event;
  end_returned_call();
  pass(1, effort_of_an_event);
  return event;
}

void Timeline::end_returned_call() {
  if (state_.calls.empty() || !state_.calls.back().has_returned(machine())) return;
  const RoutineCall call = std::move(state_.calls.back());
  state_.calls.pop_back();
  if (!has_future()) call_result_ = call.result(machine());
  state_.machine = call.resume(machine().clone());
}

void Timeline::restore_snapshot_for(Time time) {
  const auto& [taken, snapshot] = *std::prev(snapshots_.upper_bound(time));
  if (nearby_ && nearby_->first > taken && nearby_->first <= time) {
    state_ = nearby_->second.copy();
    now_ = nearby_->first;
    return;
  }
  state_ = snapshot.copy();
  now_ = taken;
  repeat_changes();
}

void Timeline::replay_to(Time time) {
  const Lookout nothing;
  for (Time left = time - now_; left > 0;) {
    left -= glide(left, nothing).steps;
    if (left == 0) return;
    advance();
    --left;
  }
}

void Timeline::seek(Time time) {
  if (now_ > time || now_ < std::prev(snapshots_.upper_bound(time))->first) restore_snapshot_for(time);
  if (time - now_ > 2 * nearby_distance) {
    replay_to(time - nearby_distance);
    nearby_.emplace(now_, state_.copy());
  }
  replay_to(time);
}

bool Timeline::wait_was_answered() const {
  return machine().stop() && machine().stop()->kind == StopKind::Input && has_future();
}

void Timeline::supply(std::string_view text) { console_.supply(text, furthest_); }

void Timeline::change(std::string command, Edit edit) {
  add_change({std::move(command), [edit = std::move(edit)](State& state) { edit(*state.machine); }});
}

void Timeline::call(std::string command, Edit edit, std::string routine, CoreIndex core) {
  add_change({std::move(command), [edit = std::move(edit), routine = std::move(routine), core](State& state) {
                state.calls.push_back({routine, core, state.machine->clone()});
                edit(*state.machine);
              }});
}

void Timeline::add_change(Change change) {
  State changed = state_.copy();
  change.make(changed);
  state_ = std::move(changed);
  drop_future_after(now_);
  changes_.emplace(now_, std::move(change));
}

void Timeline::repeat_changes() {
  for (auto [each, end] = changes_.equal_range(now_); each != end; ++each) each->second.make(state_);
}

void Timeline::drop_future_after(Time time) {
  furthest_ = time;
  nearby_.reset();
  snapshots_.erase(snapshots_.upper_bound(time), snapshots_.end());
  changes_.erase(changes_.upper_bound(time), changes_.end());
  console_.deliver_by(time);
}

void Timeline::take_back_last_change() {
  const auto last = std::prev(changes_.end());
  const Time time = last->first;
  changes_.erase(last);
  drop_future_after(time);
  restore_snapshot_for(time);
  seek(time);
}

std::size_t Timeline::start_afresh() {
  const auto first = changes_.upper_bound(0);
  const auto count = static_cast<std::size_t>(std::distance(first, changes_.end()));
  if (count > 0) {
    const Time time = first->first;
    changes_.erase(first, changes_.end());
    drop_future_after(time);
  }
  seek(0);
  return count;
}

std::vector<std::string> Timeline::changes_between(Time earlier, Time later) const {
  std::vector<std::string> commands;
  for (auto each = changes_.upper_bound(earlier); each != changes_.upper_bound(later); ++each)
    commands.push_back(each->second.command);
  return commands;
}

}  // namespace asmkit
