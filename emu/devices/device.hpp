#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "object/board.hpp"

// A device is whatever sits at the far end of a bus. Ticking each one in every cycle would be slow, so a
// device says when it next has something to do, and the machine brings it up to date only then, or later.

namespace asmkit {

/// A cycle that never comes.
inline constexpr Cycle never = UINT64_MAX;

/// `cycle + delay`, or `never` if that is so late that the clock could overflow.
constexpr Cycle after_delay(Cycle cycle, Cycle delay) {
  constexpr Cycle latest = never / 2;
  return cycle > latest || delay > latest - cycle ? never : cycle + delay;
}

/// The words that a device lost, because the next one came before the core had taken them.
struct Overruns {
  std::uint64_t count = 0;
  /// When the first was lost.
  Cycle first = 0;

  void add(std::uint64_t lost, Cycle from) {
    if (count == 0) first = from;
    count += lost;
  }
};

/// What a word that was sent to a device does outside that device.
struct Reaction {
  /// An octet for the console.
  std::optional<std::uint8_t> print{};
  /// The run ends with this status.
  std::optional<int> exit{};
};

/// The words that a core has sent so far of a request to a device that answers.
struct UnfinishedRequest {
  std::uint64_t count = 0;
  std::array<std::uint64_t, 2> words{};
};

/// The reply of a device that answers each word at once.
struct Answer {
  enum class Error : std::uint8_t { None, SignedDivision, UnsignedDivision };
  std::uint64_t word = 0;
  Error error = Error::None;
  /// If not empty, the word made no sense to the device, and this says why.
  std::string refusal{};
};

/// `now` never decreases from one call to the next, and every event up to `now` has been passed to `advance`
/// before another member is called. How often the members are called depends on the executor, so a device's
/// behaviour must depend only on the cycles at which it is sent words and has words taken. Any member may
/// throw Failure, which ends the run.
class Device {
 public:
  virtual ~Device() = default;
  /// A copy that goes on by itself from the same moment. The debugger runs copies to repeat the past.
  [[nodiscard]] virtual std::unique_ptr<Device> clone() const = 0;

  /// The next cycle at which it does something by itself, such as getting a word for the core.
  [[nodiscard]] virtual Cycle next_event() const { return never; }
  /// Does all that is due up to and including `now`, which may be many events. Afterwards `next_event` is
  /// later than `now`.
  virtual void advance(Cycle /*now*/) {}

  /// Whether a word is waiting for the core.
  virtual bool has_word(Cycle /*now*/) { return false; }
  /// Called only when `has_word`. The machine drops the bits that its words lack.
  virtual std::uint64_t take_word(Cycle /*now*/) { return 0; }
  /// Asked when a core waits for it: whether a word may come if time passes.
  virtual bool may_send_later(Cycle /*now*/) { return next_event() != never; }
  /// Whether its words are the console's input.
  [[nodiscard]] virtual bool reads_input() const { return false; }
  /// Blocks until there is more of that input. False if there never will be.
  virtual bool await_input() { return false; }

  /// The first cycle at which it can be sent a word. Until then the sender waits.
  [[nodiscard]] virtual Cycle ready_at() const { return 0; }
  /// Takes a word from the core.
  virtual Reaction receive(Cycle now, std::uint64_t word) = 0;

  /// True for a device that replies to each word at once. It gets its words through `answer`, not `receive`.
  [[nodiscard]] virtual bool answers() const { return false; }
  /// `request` holds the earlier words of an unfinished request. The asker keeps it, so that the requests of
  /// several cores and handlers do not mix.
  virtual Answer answer(UnfinishedRequest& /*request*/, std::uint64_t /*word*/) { return {}; }

  [[nodiscard]] virtual Overruns overruns() const { return {}; }
};

/// Makes the device for a bus of type `Process`. It is called once for each such bus whenever a machine is
/// made, but not when one is cloned. Throws Failure.
using DeviceFactory = std::function<std::unique_ptr<Device>(BusNumber bus, const DeviceSettings& settings)>;

/// One word that crossed a bus.
struct BusWord {
  enum class Direction : std::uint8_t { FromCore, ToCore };
  /// When the device took it from the core, or the core from the device.
  Cycle cycle = 0;
  BusNumber bus = 0;
  Direction direction = Direction::FromCore;
  std::uint64_t word = 0;
};

using BusListener = std::function<void(const BusWord&)>;

}  // namespace asmkit
