#include "emu/console.hpp"

#include <utility>

namespace asmkit {
namespace {

constexpr std::size_t console_buffer_octets = 16384;

/// To a program, a closed standard input is one that has ended.
std::optional<std::size_t> read_some(InputStream& input, std::span<char> buffer) {
  try {
    return input.read(buffer);
  } catch (const StreamClosed&) {
    return 0;
  }
}

}  // namespace

StreamConsole::StreamConsole(InputStream& input, OutputFile& output, const std::atomic<bool>* interrupted)
    : input_(input), output_(output), interrupted_(interrupted), typed_(input.is_terminal()) {}

std::optional<std::uint8_t> StreamConsole::peek(std::uint64_t position) {
  if (position - start_ >= received_.size()) {
    if (typed_ && !ended_) {
      flush();
      if (!input_.has_waiting_input()) return std::nullopt;
    }
    if (!await(position)) return std::nullopt;
  }
  return static_cast<std::uint8_t>(received_[position - start_]);
}

bool StreamConsole::await(std::uint64_t position) {
  while (position - start_ >= received_.size() && !ended_) {
    flush();
    start_ += received_.size();
    received_.resize(console_buffer_octets);
    const std::optional<std::size_t> count = read_some(input_, received_);
    received_.resize(count.value_or(0));
    ended_ = count ? *count == 0 : interrupted_ != nullptr && *interrupted_;
  }
  return position - start_ < received_.size();
}

void StreamConsole::put(std::uint64_t /*position*/, std::uint8_t octet) {
  unsent_ += static_cast<char>(octet);
  unfinished_line_ = octet != '\n';
  if (unsent_.size() >= console_buffer_octets) flush();
}

void StreamConsole::flush() { output_.write(std::exchange(unsent_, {})); }

}  // namespace asmkit
