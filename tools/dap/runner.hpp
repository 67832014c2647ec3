#pragma once

#include "tools/dap/breakpoints.hpp"

namespace asmkit::dap {

enum class Direction : std::uint8_t { Forward, Backward };

/// Runs the program in short slices, so that the editor is answered meanwhile, and announces each stop.
class Runner {
 public:
  /// Takes the arguments of `launch`.
  Runner(Debuggee& debuggee, const Breakpoints& breakpoints, Client& client, const Json& launch);

  /// Runs from the start, or stops there if the launch asked for that.
  void start();
  /// Throws Failure.
  void move(CoreIndex core, Stride stride, Direction direction);
  void pause();
  /// Gives the program input, and lets it go on if it was waiting for some.
  void supply(std::string_view text);
  /// One slice. True if there is more to do.
  bool work();
  /// Announces the end, unless that has been done.
  void terminate();

  [[nodiscard]] bool is_stopped() const { return state_ == State::Stopped; }

 private:
  enum class State : std::uint8_t { Stopped, Running, RunningBackward, AwaitingInput };

  Controller& controller() { return debuggee_.debugger().controller(); }
  [[nodiscard]] double seconds() const;
  std::optional<Halt> run_slice();
  void announce(const Halt& halt);
  void announce_trigger(const Halt& halt);
  void announce_stop(const Stop& stop);
  /// `event` has at least the reason.
  void stopped(Json event);
  void end(int status);

  Debuggee& debuggee_;
  const Breakpoints& breakpoints_;
  Client& client_;
  bool debugging_;
  bool stop_on_entry_;
  /// The editor wants a `clock` event after each slice.
  bool reports_time_;
  State state_ = State::Stopped;
  /// Where the backward run that is under way began.
  Timeline::Time turned_at_ = 0;
  /// The moment of the fault or limit that the user was last shown. Going on from there ends the run.
  std::optional<Timeline::Time> failed_at_;
  bool explained_input_ = false;
  bool ended_ = false;
  bool saved_ = false;
};

}  // namespace asmkit::dap
