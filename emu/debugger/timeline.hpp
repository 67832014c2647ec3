#pragma once

#include <map>
#include <utility>

#include "emu/debugger/routine_call.hpp"

namespace asmkit {

/// A target's `MachineFactory`, or a function that also prepares the machine, as for a test.
using MachineMaker = std::function<std::unique_ptr<Machine>(const Image& image, Console& console,
                                                            const MachineOptions& options)>;

/// A machine that can be put back to any earlier moment. It keeps a few snapshots, and runs forward again
/// from the nearest, with the same input arriving at the same moments and no output sent twice.
///
/// A change that the user makes becomes part of its moment, and is made again whenever that moment is
/// reached. What had been recorded after it would no longer happen, and is dropped.
class Timeline {
 public:
  /// A moment: the number of events since the start.
  using Time = std::uint64_t;
  /// Must do the same each time that it is given the same machine. It may throw Failure.
  using Edit = std::function<void(Machine& machine)>;

  /// `input` may be null: the program then gets only what `supply` gives it.
  Timeline(const Image& image, const MachineMaker& make_machine, MachineOptions options, Cycle cycle_limit,
           Console* input, Console& output);

  [[nodiscard]] const Machine& machine() const { return *state_.machine; }
  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool has_future() const { return now_ < furthest_; }
  [[nodiscard]] bool out_of_cycles() const { return machine().cycles() >= cycle_limit_; }
  [[nodiscard]] Cycle cycle_limit() const { return cycle_limit_; }

  /// Runs one event; nothing if the machine has stopped or is out of cycles. The attempt that finds this out
  /// counts as a moment too.
  std::optional<Event> advance();
  /// Goes through up to `most` events at once, as `Machine::glide` does.
  Glide glide(Time most, const Lookout& lookout);
  /// Goes to a moment that has been reached before.
  void seek(Time time);
  /// The moment of the last snapshot before `time`, which is not 0.
  [[nodiscard]] Time snapshot_before(Time time) const {
    return std::prev(snapshots_.lower_bound(time))->first;
  }
  /// More input, which arrives after all that has happened so far.
  void supply(std::string_view text);
  /// True while replaying a wait for input that the user later answered, so that the replay should go on.
  [[nodiscard]] bool wait_was_answered() const;

  /// Changes the machine now. `command` is what the user typed. If it throws Failure, nothing has changed.
  void change(std::string command, Edit edit);
  /// The same, for an edit that begins a call on that core. The call is ended when the routine returns.
  void call(std::string command, Edit edit, std::string routine, CoreIndex core);
  /// Forgets the latest change, and goes back to its moment.
  void take_back_last_change();
  /// Forgets the changes of all moments but the first, and goes there. Returns how many there were.
  std::size_t start_afresh();
  /// The commands of the changes later than one moment, up to and including another.
  [[nodiscard]] std::vector<std::string> changes_between(Time earlier, Time later) const;

  /// These tell only of what happened for the first time, not in a replay, and only once.
  std::optional<CallResult> take_call_result() { return std::exchange(call_result_, {}); }
  std::vector<Notice> take_notices() { return std::exchange(notices_, {}); }

 private:
  /// The machine's console. It records input and repeats it, and passes on only output that is new.
  class Replay final : public Console {
   public:
    Replay(const Timeline& timeline, Console* input, Console& output)
        : timeline_(timeline), input_(input), output_(output) {}
    std::optional<std::uint8_t> peek(std::uint64_t position) override;
    bool await(std::uint64_t position) override { return peek(position).has_value(); }
    void put(std::uint64_t position, std::uint8_t octet) override;
    void flush() override;
    void supply(std::string_view text, Time arrives);
    /// The first moment from `time` on at which supplied text arrives.
    [[nodiscard]] std::optional<Time> next_arrival(Time time) const;
    /// Input that was supplied in a future that is now dropped is not lost: it arrives at that time.
    void deliver_by(Time time);

   private:
    const Timeline& timeline_;
    Console* input_;
    Console& output_;
    std::string received_;
    std::uint64_t read_ = 0;
    /// For each position where supplied text begins, the moment from which the machine may see it.
    std::map<std::uint64_t, Time> arrivals_{{0, 0}};
    std::uint64_t sent_ = 0;
    std::uint64_t flushed_ = 0;
  };

  struct State {
    std::unique_ptr<Machine> machine;
    /// The user's calls that have not returned, innermost last.
    std::vector<RoutineCall> calls{};

    [[nodiscard]] State copy() const { return {machine->clone(), calls}; }
  };
  struct Change {
    std::string command;
    std::function<void(State& state)> make;
  };

  /// Counts events that the machine has just gone through, with the effort that they took.
  void pass(Time events, std::uint64_t effort);
  /// How many events can pass before anything but the machine has a part to play.
  [[nodiscard]] Time events_to_next_landmark() const;
  void replay_to(Time time);
  void take_snapshot();
  void restore_snapshot_for(Time time);
  void end_returned_call();
  void add_change(Change change);
  void repeat_changes();
  void drop_future_after(Time time);

  Time now_ = 0;
  /// The latest moment that has been reached.
  Time furthest_ = 0;
  Cycle cycle_limit_;
  Replay console_;
  State state_;
  /// Each is taken before the changes of its moment.
  std::map<Time, State> snapshots_;
  std::multimap<Time, Change> changes_;
  std::size_t most_snapshots_;
  /// The effort between snapshots, which doubles whenever there are too many, and that since the last one.
  std::uint64_t interval_;
  std::uint64_t effort_ = 0;
  /// A copy from shortly before the goal of the last long replay, after the changes of its moment. One step
  /// back is often followed by another.
  std::optional<std::pair<Time, State>> nearby_;
  std::optional<CallResult> call_result_;
  std::vector<Notice> notices_;
};

}  // namespace asmkit
