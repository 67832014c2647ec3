#include "emu/devices/built_in.hpp"

#include <utility>

// The timer, the port and the exit port. The uart and the coprocessor have files of their own.

namespace asmkit::devices {
namespace {

class Timer final : public Copyable<Timer> {
 public:
  explicit Timer(Cycle period) { restart(0, period); }

  [[nodiscard]] Cycle next_event() const override { return next_tick_; }

  /// Takes the same time however many ticks are due.
  void advance(Cycle now) override {
    if (now < next_tick_) return;
    const std::uint64_t due = (now - next_tick_) / period_ + 1;
    if (holds_tick_) {
      overruns_.add(due, next_tick_);
    } else if (due > 1) {
      overruns_.add(due - 1, next_tick_ + period_);
    }
    ticks_ += due;
    holds_tick_ = true;
    next_tick_ = after_delay(next_tick_ + (due - 1) * period_, period_);
  }

  bool has_word(Cycle /*now*/) override { return holds_tick_; }

  std::uint64_t take_word(Cycle /*now*/) override {
    holds_tick_ = false;
    return ticks_;
  }

  Reaction receive(Cycle now, std::uint64_t word) override {
    restart(now, word);
    return {};
  }

  [[nodiscard]] Overruns overruns() const override { return overruns_; }

 private:
  void restart(Cycle now, Cycle period) {
    period_ = period;
    next_tick_ = period == 0 ? never : after_delay(now, period);
  }

  Cycle period_ = 0;
  Cycle next_tick_ = never;
  std::uint64_t ticks_ = 0;
  bool holds_tick_ = false;
  Overruns overruns_;
};

/// Its events queue up until the core takes them. The machine logs the words for every bus, so a port has
/// nothing to do with those that it is sent.
class Port final : public Copyable<Port> {
 public:
  explicit Port(std::vector<TimedWord> events)
      : events_(std::make_shared<const std::vector<TimedWord>>(std::move(events))) {}

  [[nodiscard]] Cycle next_event() const override {
    return arrived_ < events_->size() ? after_delay(0, (*events_)[arrived_].cycle) : never;
  }
  void advance(Cycle now) override {
    while (next_event() <= now) ++arrived_;
  }
  bool has_word(Cycle /*now*/) override { return taken_ < arrived_; }
  std::uint64_t take_word(Cycle /*now*/) override { return (*events_)[taken_++].word; }
  Reaction receive(Cycle /*now*/, std::uint64_t /*word*/) override { return {}; }

 private:
  /// Shared, so that clones are small.
  std::shared_ptr<const std::vector<TimedWord>> events_;
  std::size_t arrived_ = 0;
  std::size_t taken_ = 0;
};

class ExitPort final : public Copyable<ExitPort> {
 public:
  Reaction receive(Cycle /*now*/, std::uint64_t word) override {
    return {.exit = static_cast<std::uint8_t>(word)};
  }
};

}  // namespace

std::unique_ptr<Device> make_timer(Cycle period) { return std::make_unique<Timer>(period); }
std::unique_ptr<Device> make_port(std::vector<TimedWord> events) {
  return std::make_unique<Port>(std::move(events));
}
std::unique_ptr<Device> make_exit() { return std::make_unique<ExitPort>(); }

}  // namespace asmkit::devices
