#pragma once

#include <atomic>
#include <string>
#include <vector>

/// The running process. This folder is the only code that calls the operating system, with an implementation
/// for each in posix/ and windows/.
namespace asmkit::platform {

/// Call it first in `main`. Returns the arguments in UTF-8, without the program's name.
std::vector<std::string> start_process(int argc, char** argv);

/// The absolute path of the running program; empty if the system does not tell.
std::string program_path();

/// Standard error is a terminal that shows colours, and the user has not turned them off.
bool wants_colour();
bool output_is_terminal();

/// While one exists, Ctrl-C sets a flag and breaks off any wait for input, and does not end the process.
class InterruptFlag {
 public:
  InterruptFlag();
  InterruptFlag(const InterruptFlag&) = delete;
  InterruptFlag& operator=(const InterruptFlag&) = delete;
  ~InterruptFlag();

  /// The one piece of global state: a signal handler can reach nothing else.
  static std::atomic<bool>& raised() {
    static constinit std::atomic<bool> flag = false;
    return flag;
  }

 private:
  /// A shell starts background jobs so.
  [[maybe_unused]] bool was_ignored_ = false;
};

}  // namespace asmkit::platform
