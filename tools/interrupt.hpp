#pragma once

#include <atomic>
#include <csignal>

namespace asmkit {

/// While one exists, Ctrl-C sets a flag and breaks off any wait.
class InterruptFlag {
 public:
  InterruptFlag() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { raised() = true; };
    sigaction(SIGINT, &action, &previous_);
  }
  InterruptFlag(const InterruptFlag&) = delete;
  InterruptFlag& operator=(const InterruptFlag&) = delete;
  ~InterruptFlag() { sigaction(SIGINT, &previous_, nullptr); }

  /// The one piece of global state: a signal handler can reach nothing else.
  static std::atomic<bool>& raised() {
    static constinit std::atomic<bool> flag = false;
    return flag;
  }

 private:
  struct sigaction previous_ {};
};

}  // namespace asmkit
