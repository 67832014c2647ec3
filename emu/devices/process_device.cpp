#include "emu/devices/process_device.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"

// The process hears only of the words that it is sent and of the alarms that it set, each with its cycle. So
// idle time costs nothing, and neither the executor nor the speed of the process can change a run.

namespace asmkit {
namespace {

class ProcessDevice final : public Device {
 public:
  ProcessDevice(ConversationOptions options, const DeviceGreeting& greeting)
      : conversation_(std::make_shared<Conversation>(std::move(options))), word_bits_(greeting.word_bits) {
    tell(0, fmt::format("start {} {} {}", greeting.bus, greeting.clock_hz, greeting.word_bits));
  }

  [[nodiscard]] std::unique_ptr<Device> clone() const override {
    return std::make_unique<ProcessDevice>(*this);
  }

  [[nodiscard]] Cycle next_event() const override {
    const auto coming = first_word_after(now_);
    return std::min(alarm_, coming == words_.end() ? never : coming->cycle);
  }

  void advance(Cycle now) override {
    while (alarm_ != never && alarm_ <= now) {
      const Cycle due = alarm_;
      tell(due, fmt::format("alarm {}", due));
    }
    now_ = now;
  }

  bool has_word(Cycle now) override { return !words_.empty() && words_.front().cycle <= now; }

  std::uint64_t take_word(Cycle /*now*/) override {
    const std::uint64_t word = words_.front().word;
    words_.pop_front();
    return word;
  }

  Reaction receive(Cycle now, std::uint64_t word) override {
    tell(now, fmt::format("word {} {}", now, word));
    return {};
  }

 private:
  static constexpr std::size_t most_queued_words = 100'000;

  /// An answer takes effect only once all of it has proved sound.
  struct Orders {
    std::vector<TimedWord> words;
    std::optional<Cycle> alarm;
  };

  [[nodiscard]] std::deque<TimedWord>::const_iterator first_word_after(Cycle cycle) const {
    return std::upper_bound(words_.begin(), words_.end(), cycle,
                            [](Cycle wanted, const TimedWord& each) { return wanted < each.cycle; });
  }

  void tell(Cycle now, const std::string& request) {
    Orders orders;
    history_ = conversation_->ask(history_, request,
                                  [&](std::string_view line) { return read_order(line, now, orders); });
    now_ = now;
    alarm_ = orders.alarm.value_or(alarm_ <= now ? never : alarm_);
    for (const TimedWord& word : orders.words) words_.insert(first_word_after(word.cycle), word);
  }

  [[nodiscard]] std::optional<std::uint64_t> parse_word(std::string_view text) const {
    const bool negative = text.starts_with('-');
    const std::optional<std::uint64_t> magnitude = parse_unsigned(text.substr(negative ? 1 : 0));
    const std::uint64_t largest = UINT64_MAX >> (64 - word_bits_);
    if (!magnitude || *magnitude > (negative ? largest / 2 + 1 : largest)) return std::nullopt;
    return (negative ? 0 - *magnitude : *magnitude) & largest;
  }

  /// Returns what is wrong with the line, or nothing.
  std::string read_order(std::string_view line, Cycle now, Orders& orders) const {
    const std::vector<std::string_view> parts = words_of(line);
    const bool is_send = parts.size() == 3 && parts[0] == "send";
    if (!is_send && (parts.size() != 2 || parts[0] != "alarm"))
      return "expected 'send CYCLE WORD', 'alarm CYCLE' or 'ok'";
    const std::optional<Cycle> cycle = parse_unsigned(parts[1]);
    if (!cycle || after_delay(*cycle, 0) == never) return quote(parts[1]) + " is not a cycle";
    if (!is_send) {
      orders.alarm = cycle;
      return *cycle > now ? "" : fmt::format("an alarm must be later than cycle {}", now);
    }
    if (*cycle < now) return fmt::format("it is cycle {} already", now);
    const std::optional<std::uint64_t> word = parse_word(parts[2]);
    if (!word) return fmt::format("{} is not a word of {} bits", quote(parts[2]), word_bits_);
    if (words_.size() + orders.words.size() >= most_queued_words)
      return fmt::format("{} words are waiting for the core already", most_queued_words);
    orders.words.push_back({*cycle, *word});
    return "";
  }

  std::shared_ptr<Conversation> conversation_;
  Conversation::History history_ = Conversation::History::Empty;
  std::size_t word_bits_;
  Cycle now_ = 0;
  Cycle alarm_ = never;
  /// For the core, in order of time: first those that have arrived, then those to come.
  std::deque<TimedWord> words_;
};

}  // namespace

std::unique_ptr<Device> start_process_device(ConversationOptions options, const DeviceGreeting& greeting) {
  return std::make_unique<ProcessDevice>(std::move(options), greeting);
}

}  // namespace asmkit
