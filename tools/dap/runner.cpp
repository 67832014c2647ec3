#include "tools/dap/runner.hpp"

#include <fmt/format.h>

#include <utility>

#include "emu/run.hpp"

namespace asmkit::dap {
namespace {

constexpr std::uint64_t most_steps_in_a_slice = 20'000;
constexpr std::uint64_t steps_between_looks_at_the_clock = 20;
/// Of simulated time. An idle program passes a great deal of it in a few steps, and a client that keeps the
/// run to real time needs to hear of that often.
constexpr double most_seconds_in_a_slice = 0.02;

}  // namespace

Runner::Runner(Debuggee& debuggee, const Breakpoints& breakpoints, Client& client, const Json& launch)
    : debuggee_(debuggee),
      breakpoints_(breakpoints),
      client_(client),
      debugging_(!flag_argument(launch, "noDebug")),
      stop_on_entry_(flag_argument(launch, "stopOnEntry") && debugging_),
      reports_time_(flag_argument(launch, "reportTime")) {}

void Runner::start() {
  if (stop_on_entry_) return stopped({{"reason", "entry"}});
  const std::optional<Halt> at_once = debugging_ ? controller().breakpoint_here(0) : std::nullopt;
  if (at_once) return announce(*at_once);
  move(0, Stride::Unbounded, Direction::Forward);
}

void Runner::move(CoreIndex core, Stride stride, Direction direction) {
  if (!is_stopped()) throw Failure(ErrorCode::Usage, "the program is running already");
  const Machine& machine = debuggee_.machine();
  if (direction == Direction::Forward && stride != Stride::Unbounded && !machine.pc(core) && !machine.stop())
    throw Failure(ErrorCode::Usage, "this core is idle");
  controller().core = core;
  ended_ = false;
  if (direction == Direction::Forward) {
    controller().begin(stride);
    state_ = State::Running;
    return;
  }
  failed_at_.reset();
  if (stride != Stride::Unbounded) return announce(controller().backward(stride));
  turned_at_ = debuggee_.debugger().timeline().now();
  state_ = State::RunningBackward;
}

void Runner::pause() {
  if (!is_stopped()) stopped({{"reason", "pause"}});
}

void Runner::supply(std::string_view text) {
  debuggee_.debugger().timeline().supply(text);
  if (state_ == State::AwaitingInput) state_ = State::Running;
}

double Runner::seconds() const {
  return static_cast<double>(debuggee_.machine().cycles().value_or(0)) /
         static_cast<double>(debuggee_.board().clock_hz);
}

std::optional<Halt> Runner::run_slice() {
  if (state_ == State::RunningBackward) return controller().go_on_backward(turned_at_);
  if (!debugging_) controller().triggers.clear();
  if (!reports_time_) return controller().go_on(most_steps_in_a_slice);
  const double deadline = seconds() + most_seconds_in_a_slice;
  for (std::uint64_t done = 0; done < most_steps_in_a_slice && seconds() < deadline;
       done += steps_between_looks_at_the_clock) {
    if (std::optional<Halt> halt = controller().go_on(steps_between_looks_at_the_clock)) return halt;
  }
  return std::nullopt;
}

bool Runner::work() {
  if (state_ != State::Running && state_ != State::RunningBackward) return false;
  std::optional<Halt> halt;
  try {
    halt = run_slice();
  } catch (const Failure& failure) {
    // A device's process has failed.
    debuggee_.print_output();
    client_.print("stderr", explain(failure) + "\n");
    end(exit_status({StopKind::Fault}));
    return false;
  }
  debuggee_.print_output();
  if (reports_time_) client_.announce("clock", {{"seconds", seconds()}});
  if (halt) announce(*halt);
  return !halt;
}

void Runner::announce(const Halt& halt) {
  switch (halt.cause) {
    case Halt::Cause::Trigger: return announce_trigger(halt);
    case Halt::Cause::Stopped: return announce_stop(*debuggee_.machine().stop());
    case Halt::Cause::Limit: return announce_stop({StopKind::Limit, controller().core, 0, halt.limit});
    case Halt::Cause::Beginning:
      return stopped({{"reason", "entry"}, {"description", "The start of the run"}});
    case Halt::Cause::Returned: client_.print("console", halt.returned.text); [[fallthrough]];
    default: stopped({{"reason", "step"}});
  }
}

void Runner::announce_trigger(const Halt& halt) {
  Json event = breakpoints_.describe_hit(halt);
  if (const std::optional<Query>& watched = controller().triggers.at(halt.trigger).watched) {
    event["text"] = describe_change(*watched, halt);
    client_.print("console", describe_change(*watched, halt) + "\n");
  }
  stopped(std::move(event));
}

void Runner::announce_stop(const Stop& stop) {
  if (stop.kind == StopKind::Input && !debuggee_.reads_a_file()) {
    state_ = State::AwaitingInput;
    if (!std::exchange(explained_input_, true))
      client_.print("console", "The program waits for input: type a line in the debug console.\n");
    return client_.announce("awaitingInput");
  }
  const Timeline::Time now = debuggee_.debugger().timeline().now();
  if (stop.normal() || std::exchange(failed_at_, now) == now) return end(exit_status(stop));
  const Diagnostic report = debuggee_.inspector().report(debuggee_.machine(), stop);
  debuggee_.print(report);
  if (!debugging_) return end(exit_status(stop));
  stopped({{"reason", "exception"}, {"description", report.message}, {"text", report.message}});
}

void Runner::stopped(Json event) {
  state_ = State::Stopped;
  event.update({{"threadId", thread_of(controller().core)}, {"allThreadsStopped", true}});
  client_.announce("stopped", std::move(event));
}

void Runner::end(int status) {
  client_.announce("exited", {{"exitCode", status}});
  terminate();
}

void Runner::terminate() {
  state_ = State::Stopped;
  if (std::exchange(ended_, true)) return;
  try {
    if (!std::exchange(saved_, true)) debuggee_.save();
  } catch (const Failure& failure) {
    client_.print("stderr", explain(failure) + "\n");
  }
  client_.announce("terminated");
}

}  // namespace asmkit::dap
