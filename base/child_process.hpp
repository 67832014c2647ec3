#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace asmkit {

/// Another program, whose standard input and output are pipes to this one. When the object goes, or this
/// program ends in any way, the child ends too, with all that it started.
class ChildProcess {
 public:
  using Deadline = std::chrono::steady_clock::time_point;

  enum class Transfer : std::uint8_t {
    Done,
    /// The child has ended, or has closed its end of the pipe.
    Closed,
    TimedOut,
  };

  virtual ~ChildProcess() = default;
  virtual Transfer write(std::string_view text, Deadline deadline) = 0;
  /// Waits for some output, and appends it to `text`.
  virtual Transfer read(std::string& text, Deadline deadline) = 0;
  /// Closes the child's input and waits for it to end. Returns how it did, such as "exited with status 1", or
  /// nothing if it still runs.
  virtual std::string finish(Deadline deadline) = 0;
};

/// `command` is for the system's shell. Throws Failure.
using StartChild = std::function<std::unique_ptr<ChildProcess>(const std::string& command)>;

}  // namespace asmkit
