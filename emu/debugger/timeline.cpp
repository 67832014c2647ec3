#include "emu/debugger/timeline.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace asmkit {
namespace {

constexpr std::size_t snapshot_budget_octets = 128 * limits::mebibyte;
constexpr Timeline::Time first_snapshot_interval = 1 << 14;

std::size_t snapshots_within_budget(const Image& image, std::size_t cores) {
  std::size_t octets = 0;
  for (const Memory memory : all_memories) {
    octets += image.board_cells(memory) * sizeof(std::uint64_t) * cores;
  }
  return std::max<std::size_t>(snapshot_budget_octets / octets, 2);
}

}  // namespace

std::optional<std::uint8_t> Timeline::Replay::peek(std::uint64_t position) {
  if (position == received_.size() && input_ != nullptr) {
    if (input_->await(read_)) received_ += static_cast<char>(input_->peek(read_++).value_or(0));
  }
  if (position >= received_.size() || std::prev(arrivals_.upper_bound(position))->second > now_)
    return std::nullopt;
  return static_cast<std::uint8_t>(received_[position]);
}

void Timeline::Replay::put(std::uint64_t position, std::uint8_t octet) {
  if (position != sent_) return;
  output_.put(sent_++, octet);
  output_.flush();  // at once, as the command that is running may never end
}

void Timeline::Replay::supply(std::string_view text, Time arrives) {
  while (input_ != nullptr && input_->await(read_))
    received_ += static_cast<char>(input_->peek(read_++).value_or(0));
  arrivals_[received_.size()] = arrives;
  received_ += text;
}

Timeline::Timeline(const Image& image, const MachineMaker& make_machine, const MachineOptions& options,
                   Console* input, Console& output)
    : console_(now_, input, output),
      machine_(make_machine(image, console_, options)),
      most_snapshots_(snapshots_within_budget(image, options.cores)),
      interval_(first_snapshot_interval) {
  take_snapshot();
}

void Timeline::take_snapshot() {
  snapshots_.emplace(now_, machine_->clone());
  if (snapshots_.size() <= most_snapshots_) return;
  interval_ *= 2;
  std::erase_if(snapshots_, [this](const auto& snapshot) { return snapshot.first % interval_ != 0; });
}

std::optional<Event> Timeline::advance() {
  const bool was_stopped = machine_->stop().has_value();
  const auto event = machine_->step();
  if (!event && was_stopped) return event;
  if (++now_ > furthest_) {
    furthest_ = now_;
    if (now_ % interval_ == 0) take_snapshot();
  }
  return event;
}

void Timeline::seek(Time time) {
  const auto& [taken, snapshot] = *std::prev(snapshots_.upper_bound(time));
  if (now_ > time || now_ < taken) {
    machine_ = snapshot->clone();
    now_ = taken;
  }
  for (Time left = time - now_; left > 0; --left) advance();
}

bool Timeline::wait_was_answered() const {
  return machine_->stop() && machine_->stop()->kind == StopKind::Input && now_ < furthest_;
}

void Timeline::supply(std::string_view text) { console_.supply(text, furthest_); }

}  // namespace asmkit
