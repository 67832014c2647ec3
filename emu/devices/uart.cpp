#include <algorithm>
#include <utility>

#include "emu/devices/built_in.hpp"

// A uart joins a bus to the console. Without a baud rate it takes no time. With one, octets arrive at fixed
// moments whether or not the core is ready for them, which is what brings a program's races to light.

namespace asmkit::devices {
namespace {

/// How far a uart has read the console's input.
class InputCursor {
 public:
  explicit InputCursor(Console* console) : console_(console) {}

  [[nodiscard]] bool connected() const { return console_ != nullptr; }
  [[nodiscard]] bool has_octet() const { return connected() && console_->peek(position_).has_value(); }
  [[nodiscard]] bool await() const { return connected() && console_->await(position_); }
  std::uint8_t take() { return console_->peek(position_++).value_or(0); }

 private:
  Console* console_;
  std::uint64_t position_ = 0;
};

class InstantUart final : public Copyable<InstantUart> {
 public:
  explicit InstantUart(Console* console) : input_(console) {}

  bool has_word(Cycle /*now*/) override { return input_.has_octet(); }
  std::uint64_t take_word(Cycle /*now*/) override { return input_.take(); }
  [[nodiscard]] bool reads_input() const override { return input_.connected(); }
  bool await_input() override { return input_.await(); }
  Reaction receive(Cycle /*now*/, std::uint64_t word) override {
    return {.print = static_cast<std::uint8_t>(word)};
  }

 private:
  InputCursor input_;
};

class TimedUart final : public Copyable<TimedUart> {
 public:
  TimedUart(Console* console, std::uint64_t clock_hz, std::uint64_t baud)
      : input_(console), clock_hz_(clock_hz), baud_(baud), octet_duration_(duration_of(1)) {}

  [[nodiscard]] Cycle next_event() const override { return next_arrival_; }

  void advance(Cycle now) override {
    while (next_arrival_ <= now && input_.has_octet()) {
      if (held_) overruns_.add(1, next_arrival_);
      held_ = input_.take();
      next_arrival_ = after_delay(burst_start_, duration_of(++burst_octets_ + 1));
    }
    if (next_arrival_ <= now) next_arrival_ = never;
  }

  bool has_word(Cycle now) override {
    // Reading the input can block, so it is left alone until the program shows that it wants some. What was
    // there then has been arriving since cycle 0. What is typed later begins to arrive when it is noticed.
    const bool first_look = !std::exchange(looked_at_, true);
    if (next_arrival_ == never && (first_look || input_.has_octet())) {
      burst_start_ = first_look ? 0 : now;
      burst_octets_ = 0;
      next_arrival_ = after_delay(burst_start_, octet_duration_);
      clock_ran_out_ = next_arrival_ == never;
      advance(now);
    }
    return held_.has_value();
  }

  std::uint64_t take_word(Cycle /*now*/) override { return std::exchange(held_, std::nullopt).value_or(0); }
  bool may_send_later(Cycle /*now*/) override { return next_arrival_ != never && input_.has_octet(); }
  [[nodiscard]] bool reads_input() const override { return input_.connected(); }
  bool await_input() override { return !clock_ran_out_ && input_.await(); }

  [[nodiscard]] Cycle ready_at() const override { return line_free_at_; }
  Reaction receive(Cycle now, std::uint64_t word) override {
    line_free_at_ = after_delay(now, octet_duration_);
    return {.print = static_cast<std::uint8_t>(word)};
  }

  [[nodiscard]] Overruns overruns() const override { return overruns_; }

 private:
  /// Rounded up to whole cycles. It is worked out for a whole burst, so that roundings do not add up.
  [[nodiscard]] Cycle duration_of(std::uint64_t octets) const {
    __extension__ using Wide = unsigned __int128;
    constexpr unsigned bits_per_octet = 10;  // with the start and stop bits
    const Wide cycles = (Wide{octets} * bits_per_octet * clock_hz_ + baud_ - 1) / baud_;
    return after_delay(0, static_cast<Cycle>(std::min<Wide>(cycles, never)));
  }

  InputCursor input_;
  std::uint64_t clock_hz_;
  std::uint64_t baud_;
  Cycle octet_duration_;
  bool looked_at_ = false;
  /// The next octet would arrive later than cycles can be counted.
  bool clock_ran_out_ = false;
  /// A burst is a run of octets that follow one another without a gap.
  Cycle burst_start_ = 0;
  std::uint64_t burst_octets_ = 0;
  /// `never` between bursts.
  Cycle next_arrival_ = never;
  std::optional<std::uint8_t> held_;
  Cycle line_free_at_ = 0;
  Overruns overruns_;
};

}  // namespace

std::unique_ptr<Device> make_uart(Console* input, std::uint64_t clock_hz, std::optional<std::uint64_t> baud) {
  if (baud.value_or(0) == 0) return std::make_unique<InstantUart>(input);
  return std::make_unique<TimedUart>(input, clock_hz, *baud);
}

}  // namespace asmkit::devices
