#include "emu/console.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/files.hpp"

namespace asmkit {
namespace {

constexpr std::size_t console_buffer_octets = 16384;

bool readable(int descriptor, int timeout_ms) {
  pollfd request{descriptor, POLLIN, 0};
  return poll(&request, 1, timeout_ms) > 0;
}

}  // namespace

StreamConsole::StreamConsole(int input, int output, const std::atomic<bool>* interrupted)
    : input_(input), output_(output), interrupted_(interrupted), typed_(isatty(input) != 0) {}

std::optional<std::uint8_t> StreamConsole::peek(std::uint64_t position) {
  if (position - start_ >= received_.size()) {
    if (typed_ && !ended_) {
      flush();
      if (!readable(input_, 0)) return std::nullopt;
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
    const ssize_t count = read(input_, received_.data(), received_.size());
    const int error = count < 0 ? errno : 0;
    received_.resize(count < 0 ? 0 : static_cast<std::size_t>(count));
    ended_ = count == 0 || error == EBADF || (error == EINTR && interrupted_ != nullptr && *interrupted_);
    if (error == EAGAIN) readable(input_, -1);
    if (error != 0 && error != EAGAIN && error != EINTR && !ended_) {
      throw Failure(std::string("cannot read the program's input: ") + std::strerror(error));
    }
  }
  return position - start_ < received_.size();
}

void StreamConsole::put(std::uint64_t /*position*/, std::uint8_t octet) {
  unsent_ += static_cast<char>(octet);
  unfinished_line_ = octet != '\n';
  if (unsent_.size() >= console_buffer_octets) flush();
}

void StreamConsole::flush() {
  if (!write_all(output_, std::exchange(unsent_, {}))) {
    throw Failure(std::string("cannot write standard output: ") + std::strerror(errno));
  }
}

}  // namespace asmkit
