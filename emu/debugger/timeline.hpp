#pragma once

#include <map>

#include "emu/machine.hpp"

namespace asmkit {

/// A target's `MachineFactory`, or a function that also prepares the machine, as for a test.
using MachineMaker = std::function<std::unique_ptr<Machine>(const Image& image, Console& console,
                                                            const MachineOptions& options)>;

/// A machine that can be put back to any earlier moment. It keeps a few snapshots, and runs forward again
/// from the nearest, with the same input arriving at the same moments and no output sent twice.
class Timeline {
 public:
  /// A moment: the number of events since the start.
  using Time = std::uint64_t;

  /// `input` may be null: the program then gets only what `supply` gives it.
  Timeline(const Image& image, const MachineMaker& make_machine, const MachineOptions& options,
           Console* input, Console& output);

  [[nodiscard]] const Machine& machine() const { return *machine_; }
  [[nodiscard]] Time now() const { return now_; }

  /// Runs one event; nothing if the machine has stopped. The attempt that stops it counts as a moment too.
  std::optional<Event> advance();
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

 private:
  /// The machine's console. It records input and repeats it, and passes on only output that is new.
  class Replay final : public Console {
   public:
    Replay(const Time& now, Console* input, Console& output) : now_(now), input_(input), output_(output) {}
    std::optional<std::uint8_t> peek(std::uint64_t position) override;
    bool await(std::uint64_t position) override { return peek(position).has_value(); }
    void put(std::uint64_t position, std::uint8_t octet) override;
    void supply(std::string_view text, Time arrives);

   private:
    const Time& now_;
    Console* input_;
    Console& output_;
    std::string received_;
    std::uint64_t read_ = 0;
    /// For each position where supplied text begins, the moment from which the machine may see it.
    std::map<std::uint64_t, Time> arrivals_{{0, 0}};
    std::uint64_t sent_ = 0;
  };

  void take_snapshot();

  Time now_ = 0;
  /// The latest moment that has been reached.
  Time furthest_ = 0;
  Replay console_;
  std::unique_ptr<Machine> machine_;
  std::map<Time, std::unique_ptr<Machine>> snapshots_;
  std::size_t most_snapshots_;
  /// The time between snapshots. It doubles whenever there are too many.
  Time interval_;
};

}  // namespace asmkit
