#pragma once

#include <poll.h>
#include <unistd.h>

#include <utility>

namespace asmkit::platform {

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) close(number_);
  }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  /// Waits for POLLIN or POLLOUT. False if the time ran out or a signal came.
  [[nodiscard]] bool becomes_ready(short event, int timeout_ms) const {
    pollfd request{number_, event, 0};
    return poll(&request, 1, timeout_ms) > 0;
  }

 private:
  int number_;
};

}  // namespace asmkit::platform
