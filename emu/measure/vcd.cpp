#include "emu/measure/vcd.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::uint64_t gigahertz = 1'000'000'000;

/// Nanoseconds if a cycle is a whole number of them. Otherwise a unit of at most a thousandth of a cycle.
unsigned decimals_for(std::uint64_t clock_hz) {
  if (gigahertz % clock_hz == 0) return 9;
  return clock_hz <= gigahertz ? 12 : 15;
}

std::string_view time_unit(unsigned decimals) {
  if (decimals == 9) return "ns";
  return decimals == 12 ? "ps" : "fs";
}

/// The number in base 26. Letters alone cannot be mistaken for a keyword or a time.
std::string signal_code(std::size_t number) {
  std::string code;
  for (++number; number > 0; number = (number - 1) / 26) code += static_cast<char>('A' + (number - 1) % 26);
  return code;
}

/// Any octet but a letter, a digit or `_` becomes `_` and two hex digits.
std::string as_identifier(std::string_view name) {
  constexpr std::size_t longest = 64;
  std::string identifier;
  for (const char c : name.substr(0, longest)) {
    const bool plain = c == '_' || digit_value(c) < 10 || (to_lower(c) >= 'a' && to_lower(c) <= 'z');
    identifier += plain ? std::string(1, c) : fmt::format("_{:02X}", static_cast<unsigned char>(c));
  }
  return identifier;
}

}  // namespace

Vcd::Vcd(Machine& machine, const Board& board, std::unique_ptr<OutputFile> file)
    : machine_(machine),
      file_(std::move(file)),
      clock_hz_(board.clock_hz),
      decimals_(decimals_for(clock_hz_)) {
  unwritten_ = fmt::format("$version asm-emu $end\n$timescale 1{} $end\n$scope module board $end\n",
                           time_unit(decimals_));
  for (CoreIndex core = 0; core < machine.core_count(); ++core) declare_core(core);
  for (BusNumber bus = 0; bus < machine.bus_count(); ++bus) {
    const CoreIndex core = bus - board.first_core_bus;
    if (const auto device = board.buses.find(bus); device != board.buses.end()) {
      declare_bus(bus, device->second.name);
    } else if (machine.core_count() > 1 && bus >= board.first_core_bus && core < machine.core_count()) {
      declare_bus(bus, fmt::format("core{}", core));
    }
  }
  unwritten_ += "$upscope $end\n$enddefinitions $end\n";
  machine.listen_to_buses([this](const BusWord& crossed) { show_word(crossed); });
}

Vcd::~Vcd() { machine_.listen_to_buses({}); }

Vcd::SignalIndex Vcd::declare(std::string_view name, std::size_t bits, Level first) {
  const SignalIndex index = signals_.size();
  signals_.push_back({signal_code(index), bits, first});
  unwritten_ += fmt::format("$var wire {} {} {}{} $end\n", bits, signals_.back().code, name,
                            bits > 1 ? fmt::format(" [{}:0]", bits - 1) : "");
  return index;
}

void Vcd::declare_core(CoreIndex core) {
  unwritten_ += fmt::format("$scope module core{} $end\n", core);
  CoreSignals& signals = cores_.emplace_back();
  signals.pc = declare("pc", 32, {});
  signals.top = declare("top", 8 * machine_.word_octets(), {});
  signals.depth = declare("depth", 32, {});
  signals.last_pc = machine_.pc(core);
  signals.last_stack = machine_.stack_top(core);
  show_core(0, signals);
  unwritten_ += "$upscope $end\n";
}

/// A viewer lists signals without their scopes, so each has the bus in its own name. That also keeps apart
/// two devices of one name.
void Vcd::declare_bus(BusNumber bus, std::string_view device_name) {
  const std::string name =
      fmt::format("bus{}{}{}", bus, device_name.empty() ? "" : "_", as_identifier(device_name));
  unwritten_ += fmt::format("$scope module {} $end\n", name);
  for (const auto direction : {BusWord::Direction::FromCore, BusWord::Direction::ToCore}) {
    const std::string prefix = name + (direction == BusWord::Direction::FromCore ? "_out" : "_in");
    Lane& lane = lanes_[{bus, direction}];
    lane.word = declare(prefix, 8 * machine_.word_octets(), {});
    lane.strobe = declare(prefix + "_strobe", 1, 0);
    lane.count = declare(prefix + "_count", 64, 0);
  }
  unwritten_ += "$upscope $end\n";
}

void Vcd::change(Cycle cycle, SignalIndex signal, Level level) {
  cycle = std::max(cycle, written_cycle_.value_or(0));
  queue_.insert(std::ranges::upper_bound(queue_, cycle, {}, &Change::cycle), {cycle, signal, level});
}

void Vcd::show_core(Cycle cycle, const CoreSignals& core) {
  const bool running = core.last_pc.has_value();
  change(cycle, core.pc, core.last_pc);
  change(cycle, core.top, running && core.last_stack.depth > 0 ? Level(core.last_stack.word) : std::nullopt);
  change(cycle, core.depth, running ? Level(core.last_stack.depth) : std::nullopt);
}

void Vcd::show_word(const BusWord& crossed) {
  const auto found = lanes_.find({crossed.bus, crossed.direction});
  if (found == lanes_.end()) return;
  Lane& lane = found->second;
  change(crossed.cycle, lane.word, crossed.word);
  change(crossed.cycle, lane.count, ++lane.words);
  change(crossed.cycle, lane.strobe, 1);
  change(crossed.cycle + 1, lane.strobe, 0);
}

void Vcd::saw(const Event& event) {
  const Cycle began = machine_.cycles() ? event.cycle : present() - (event.instruction ? 1 : 0);
  // Another core's longer instruction may have made this core's last one seem to end later than it did.
  if (cores_.size() > 1) show_core(began, cores_[event.core]);
  for (CoreIndex index = 0; index < cores_.size(); ++index) {
    CoreSignals& core = cores_[index];
    const std::optional<Address> pc = machine_.pc(index);
    if (index != event.core && pc == core.last_pc) continue;  // otherwise the event started or stopped it
    core.last_pc = pc;
    core.last_stack = machine_.stack_top(index);
    show_core(event.instruction ? present() : began, core);
  }
  write_changes_before(began);
}

/// By long division of the cycle itself, so that nothing overflows and no error adds up.
std::string Vcd::time_of(Cycle cycle) const {
  std::string digits = std::to_string(cycle / clock_hz_);
  std::uint64_t rest = cycle % clock_hz_;
  for (unsigned place = 0; place < decimals_; ++place) {
    digits += static_cast<char>('0' + rest * 10 / clock_hz_);
    rest = rest * 10 % clock_hz_;
  }
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size() - 1));
}

void Vcd::write_level(Signal& signal) {
  signal.written = signal.wanted;
  if (signal.bits > 1) unwritten_ += 'b';
  unwritten_ += signal.wanted ? fmt::format("{:b}", *signal.wanted) : "x";
  unwritten_.append(signal.bits > 1 ? " " : "").append(signal.code) += '\n';
}

void Vcd::write_changes_before(Cycle end) {
  while (!queue_.empty() && queue_.front().cycle < end) {
    const Cycle cycle = queue_.front().cycle;
    const auto later = std::ranges::upper_bound(queue_, cycle, {}, &Change::cycle);
    for (auto each = queue_.begin(); each != later; ++each) signals_[each->signal].wanted = each->level;
    if (written_cycle_ != cycle) unwritten_.append("#").append(time_of(cycle)) += '\n';
    if (!written_cycle_) {
      unwritten_ += "$dumpvars\n";
      for (Signal& signal : signals_) write_level(signal);
      unwritten_ += "$end\n";
    }
    for (auto each = queue_.begin(); each != later; ++each) {
      if (Signal& signal = signals_[each->signal]; signal.wanted != signal.written) write_level(signal);
    }
    written_cycle_ = cycle;
    queue_.erase(queue_.begin(), later);
  }
  constexpr std::size_t buffer_octets = 65536;
  if (unwritten_.size() >= buffer_octets) send();
}

void Vcd::send() {
  const std::string text = std::exchange(unwritten_, {});
  try {
    if (!reader_has_gone_) file_->write(text);
  } catch (const StreamClosed&) {
    reader_has_gone_ = true;
  }
}

void Vcd::finish() {
  // So that the file lasts as long as the run, also if that ended in a wait.
  show_core(present(), cores_[0]);
  write_changes_before(never);
  send();
  file_->commit();
}

}  // namespace asmkit
