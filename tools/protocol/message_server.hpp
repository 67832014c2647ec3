#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace asmkit {

/// Takes one JSON message from a server to its client.
using SendMessage = std::function<void(const std::string& json)>;

/// The language server or the debug adapter, apart from the way that its messages travel. It never blocks and
/// has no thread, so the same code serves a pipe and a browser's worker.
class MessageServer {
 public:
  virtual ~MessageServer() = default;

  /// Takes one message, which may be any octets at all.
  virtual void receive(std::string_view json) = 0;
  /// Tells the client that a message could not be read at all.
  virtual void refuse(std::string_view why) = 0;
  /// Does a short slice of what is left to do, such as running a program. True if there is more.
  virtual bool work() = 0;
  /// Set once the client has asked it to end.
  [[nodiscard]] virtual std::optional<int> exit_status() const = 0;
};

}  // namespace asmkit
