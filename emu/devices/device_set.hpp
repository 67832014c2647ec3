#pragma once

#include "emu/machine.hpp"
#include "emu/shared_log.hpp"

namespace asmkit::devices {

/// The words that were sent to one bus.
class WordLog {
 public:
  /// All that changes once no more words are kept.
  struct Tally {
    std::uint64_t count = 0;
    std::uint64_t last = 0;
  };

  explicit WordLog(std::size_t most_kept = 0) : most_kept_(most_kept) {}
  void add(TimedWord word) {
    if (tally_.count < most_kept_) words_.add(word);
    tally_ = {tally_.count + 1, word.word};
  }
  [[nodiscard]] SentWords contents() const { return {words_.kept(), tally_.count, tally_.last}; }
  /// Null while words are still kept.
  Tally* tally_if_full() { return tally_.count >= most_kept_ ? &tally_ : nullptr; }

 private:
  /// It is given only the words that are kept.
  SharedLog<TimedWord, SIZE_MAX> words_;
  std::size_t most_kept_;
  Tally tally_;
};

/// The devices of one machine, by bus. It keeps them up to date, and sees to what all have in common: logs,
/// injected words, the listener and the reports of overruns. Copying it clones them.
class DeviceSet {
 public:
  DeviceSet() = default;
  /// Throws Failure if the board does not suit a machine with so many buses.
  DeviceSet(const MachineOptions& options, Console& console, std::size_t bus_count, unsigned word_bits);

  /// Puts a port on a bus that has no device.
  void add_port(BusNumber bus);
  void listen(BusListener listener) { listener_ = std::move(listener); }

  /// The time that the devices have reached.
  [[nodiscard]] Cycle now() const { return now_; }
  /// No device has anything to do before this.
  [[nodiscard]] Cycle next_event() const { return next_event_; }
  void advance_to(Cycle cycle) {
    now_ = cycle;
    if (now_ >= next_event_) catch_up();
  }

  /// Null if the bus has none.
  [[nodiscard]] const Device* device(BusNumber bus) const { return buses_[bus].device.get(); }
  /// "the timer (bus 4)", for a bus that has a device.
  [[nodiscard]] std::string describe(BusNumber bus) const;

  // These work on any bus, as a word can be injected where there is no device.
  void inject(BusNumber bus, std::uint64_t word) { buses_[bus].injected.push_back(word); }
  bool has_word(BusNumber bus);
  std::uint64_t take_word(BusNumber bus);
  /// The next cycle at which a word may come; `never` if time alone brings none.
  Cycle next_word_at(BusNumber bus);
  /// Blocks until the bus has more of the console's input. False if it never will.
  bool await_input(BusNumber bus);

  /// Gives a word to a device that is ready for one. Returns the exit status, if that ends the run.
  std::optional<int> send(BusNumber bus, std::uint64_t word);
  /// Whether the bus has a port, or a uart without a baud rate. Such a device is always ready for a word, and
  /// nothing that a core could notice comes of it.
  [[nodiscard]] bool is_passive(BusNumber bus) const { return buses_[bus].is_passive; }
  // Short cuts for `send`, and for `has_word` and `take_word`. They do nothing unless the device is passive.
  bool send_at_once(BusNumber bus, std::uint64_t word) {
    Bus& on = buses_[bus];
    if (!on.is_passive || listener_) return false;
    const bool prints = on.type == DeviceType::Uart;
    on.sent.add({now_, word});
    if (prints) console_->put(octets_printed_++, static_cast<std::uint8_t>(word));
    return true;
  }
  bool take_at_once(BusNumber bus, std::uint64_t& word) {
    Bus& on = buses_[bus];
    if (!on.is_passive || listener_ || !on.injected.empty() || !on.device->has_word(now_)) return false;
    word = on.device->take_word(now_) & word_mask_;
    return true;
  }
  /// For a device that `answers`.
  Answer ask(BusNumber bus, UnfinishedRequest& request, std::uint64_t word);
  /// Logs a word that was sent to a bus. `send` and `ask` do so by themselves.
  void note_sent(BusNumber bus, std::uint64_t word);
  [[nodiscard]] SentWords words_sent(BusNumber bus) const { return buses_[bus].sent.contents(); }

  /// A coprocessor whose words only need counting, as no listener or log wants them any more.
  struct UnwatchedCoprocessor {
    BusNumber bus = 0;
    WordLog::Tally* tally = nullptr;

    friend bool operator==(const UnwatchedCoprocessor&, const UnwatchedCoprocessor&) = default;
  };
  std::optional<UnwatchedCoprocessor> unwatched_coprocessor();

  /// Adds `buses`, and `overruns` if there were any, to what `--state` writes.
  void add_final_fields(state::Record& record) const;
  /// Passes a notice on to the user.
  void notify(const Notice& notice) const;

 private:
  /// A pointer whose copy points to a clone.
  struct OwnedDevice : std::unique_ptr<Device> {
    OwnedDevice() = default;
    explicit OwnedDevice(std::unique_ptr<Device> device) : std::unique_ptr<Device>(std::move(device)) {}
    OwnedDevice(const OwnedDevice& other) : std::unique_ptr<Device>(other ? other->clone() : nullptr) {}
    OwnedDevice(OwnedDevice&&) = default;
    OwnedDevice& operator=(OwnedDevice&&) = default;
    OwnedDevice& operator=(const OwnedDevice&) = delete;
    ~OwnedDevice() = default;
  };

  struct Bus {
    OwnedDevice device;
    DeviceType type = DeviceType::Port;
    std::string name;
    std::vector<std::uint64_t> injected;
    WordLog sent;
    bool overrun_reported = false;
    bool is_passive = false;
  };

  void catch_up();
  /// For after a call that may have given the device something new to do.
  void reschedule(const Bus& bus);
  void report_overruns();
  void tell_listener(BusNumber bus, BusWord::Direction direction, std::uint64_t word) const;

  std::vector<Bus> buses_;
  /// Those with a device from the board, in order. No other has events or overruns.
  std::vector<BusNumber> on_board_;
  Console* console_ = nullptr;
  std::uint64_t octets_printed_ = 0;
  std::uint64_t word_mask_ = 0;
  Cycle now_ = 0;
  Cycle next_event_ = 0;
  BusListener listener_;
  std::function<void(const Notice&)> on_notice_;
};

}  // namespace asmkit::devices
