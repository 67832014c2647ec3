#include "emu/devices/device_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "emu/devices/built_in.hpp"

namespace asmkit::devices {
namespace {

std::string_view noun_for(DeviceType type) {
  switch (type) {
    case DeviceType::Uart: return "uart";
    case DeviceType::Timer: return "timer";
    case DeviceType::Port: return "port";
    case DeviceType::Exit: return "exit port";
    case DeviceType::Coprocessor: return "coprocessor";
    default: return "device process";
  }
}

state::Record log_record(const SentWords& sent) {
  const auto pair = [](const TimedWord& each) {
    return state::list_of(std::array{each.cycle, each.word}, state::decimal);
  };
  state::Record record;
  record.fields.push_back({"sent", state::list_of(sent.kept, pair)});
  if (sent.count > sent.kept.size())
    record.fields.push_back({"omitted", state::decimal(sent.count - sent.kept.size())});
  return record;
}

}  // namespace

DeviceSet::DeviceSet(const MachineOptions& options, Console& console, std::size_t bus_count,
                     unsigned word_bits)
    : buses_(bus_count),
      console_(&console),
      word_mask_(~std::uint64_t{0} >> (64 - word_bits)),
      on_notice_(options.on_notice) {
  for (Bus& bus : buses_) bus.sent = WordLog(options.words_kept);
  Console* input = &console;  // there is only one input, and the first uart gets it
  const auto make = [&](BusNumber number, const DeviceSettings& settings) {
    switch (settings.type) {
      case DeviceType::Uart:
        return make_uart(std::exchange(input, nullptr), options.board.clock_hz, settings.baud);
      case DeviceType::Timer: return make_timer(settings.period);
      case DeviceType::Port: return make_port(settings.events);
      case DeviceType::Exit: return make_exit();
      case DeviceType::Coprocessor: return make_coprocessor(word_bits);
      default:
        if (options.make_process_device) return options.make_process_device(number, settings);
        throw Failure(ErrorCode::Usage, fmt::format("no process can be put on bus {} here", number));
    }
  };
  for (const auto& [number, settings] : options.board.buses) {
    if (number >= bus_count)
      throw Failure(ErrorCode::Usage,
                    fmt::format("there is no bus {}: they are 0 to {}", number, bus_count - 1));
    Bus& bus = buses_[number];
    bus.device = OwnedDevice(make(number, settings));
    bus.type = settings.type;
    bus.name = settings.name;
    bus.is_passive = settings.type == DeviceType::Port ||
                     (settings.type == DeviceType::Uart && settings.baud.value_or(0) == 0);
    on_board_.push_back(number);
  }
}

void DeviceSet::add_port(BusNumber bus) { buses_[bus].device = OwnedDevice(make_port({})); }

std::string DeviceSet::describe(BusNumber bus) const {
  const Bus& on = buses_[bus];
  return fmt::format("the {}{} (bus {})", on.device->reads_input() ? "console" : noun_for(on.type),
                     on.name.empty() ? "" : fmt::format(" {}", quote(on.name)), bus);
}

void DeviceSet::catch_up() {
  Cycle earliest = never;
  for (const BusNumber number : on_board_) {
    Bus& bus = buses_[number];
    if (bus.device->next_event() <= now_) bus.device->advance(now_);
    earliest = std::min(earliest, bus.device->next_event());
  }
  next_event_ = earliest;
  report_overruns();
}

void DeviceSet::reschedule(const Bus& bus) {
  next_event_ = std::min(next_event_, bus.device->next_event());
  if (now_ >= next_event_ || (!bus.overrun_reported && bus.device->overruns().count > 0)) catch_up();
}

/// In order of time, so that the order does not depend on how often the devices are brought up to date.
void DeviceSet::report_overruns() {
  std::vector<std::pair<Cycle, BusNumber>> fresh;
  for (const BusNumber number : on_board_) {
    Bus& bus = buses_[number];
    if (bus.overrun_reported || bus.device->overruns().count == 0) continue;
    bus.overrun_reported = true;
    fresh.emplace_back(bus.device->overruns().first, number);
  }
  std::ranges::sort(fresh);
  for (const auto& [cycle, bus] : fresh) {
    notify({Notice::Kind::Overrun,
            fmt::format("overrun at cycle {}: {} lost a word, as the next came before the core took it",
                        cycle, describe(bus))});
  }
}

void DeviceSet::notify(const Notice& notice) const {
  if (!on_notice_) return;
  console_->flush();
  on_notice_(notice);
}

void DeviceSet::tell_listener(BusNumber bus, BusWord::Direction direction, std::uint64_t word) const {
  if (listener_) listener_({now_, bus, direction, word});
}

bool DeviceSet::has_word(BusNumber bus) {
  Bus& on = buses_[bus];
  if (!on.injected.empty()) return true;
  if (!on.device) return false;
  const bool waiting = on.device->has_word(now_);
  reschedule(on);
  return waiting;
}

std::uint64_t DeviceSet::take_word(BusNumber bus) {
  Bus& on = buses_[bus];
  std::uint64_t word = 0;
  if (on.injected.empty()) {
    word = on.device->take_word(now_);
    reschedule(on);
  } else {
    word = on.injected.front();
    on.injected.erase(on.injected.begin());
  }
  word &= word_mask_;
  tell_listener(bus, BusWord::Direction::ToCore, word);
  return word;
}

Cycle DeviceSet::next_word_at(BusNumber bus) {
  const OwnedDevice& device = buses_[bus].device;
  return device && device->may_send_later(now_) ? device->next_event() : never;
}

bool DeviceSet::await_input(BusNumber bus) { return buses_[bus].device && buses_[bus].device->await_input(); }

void DeviceSet::note_sent(BusNumber bus, std::uint64_t word) {
  buses_[bus].sent.add({now_, word});
  tell_listener(bus, BusWord::Direction::FromCore, word);
}

std::optional<int> DeviceSet::send(BusNumber bus, std::uint64_t word) {
  note_sent(bus, word);
  const Reaction reaction = buses_[bus].device->receive(now_, word);
  if (reaction.print) console_->put(octets_printed_++, *reaction.print);
  reschedule(buses_[bus]);
  return reaction.exit;
}

Answer DeviceSet::ask(BusNumber bus, UnfinishedRequest& request, std::uint64_t word) {
  Answer answer = buses_[bus].device->answer(request, word);
  if (!answer.refusal.empty()) return answer;
  answer.word &= word_mask_;
  note_sent(bus, word);
  tell_listener(bus, BusWord::Direction::ToCore, answer.word);
  return answer;
}

std::optional<DeviceSet::UnwatchedCoprocessor> DeviceSet::unwatched_coprocessor() {
  for (const BusNumber number : on_board_) {
    if (listener_ || buses_[number].type != DeviceType::Coprocessor) continue;
    if (WordLog::Tally* tally = buses_[number].sent.tally_if_full())
      return UnwatchedCoprocessor{number, tally};
  }
  return std::nullopt;
}

void DeviceSet::add_final_fields(state::Record& record) const {
  state::Record logs;
  state::Record overruns;
  for (BusNumber number = 0; number < buses_.size(); ++number) {
    const Bus& bus = buses_[number];
    if (const SentWords sent = bus.sent.contents(); sent.count > 0 && bus.type != DeviceType::Uart)
      logs.fields.push_back({std::to_string(number), log_record(sent)});
    if (bus.device && bus.device->overruns().count > 0)
      overruns.fields.push_back({std::to_string(number), state::decimal(bus.device->overruns().count)});
  }
  record.fields.push_back({"buses", std::move(logs)});
  if (!overruns.fields.empty()) record.fields.push_back({"overruns", std::move(overruns)});
}

}  // namespace asmkit::devices
