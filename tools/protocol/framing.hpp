#pragma once

#include <memory>

#include "base/file_system.hpp"
#include "tools/protocol/message_server.hpp"

/// Both protocols send each message as a `Content-Length` header, an empty line, and that many octets.
namespace asmkit {

/// Cuts a stream of octets into messages for a server. After a bad or oversized one it finds the next.
class MessageReader {
 public:
  static constexpr std::size_t longest_message = std::size_t{64} << 20;
  static constexpr std::size_t longest_header = 4096;

  explicit MessageReader(MessageServer& server) : server_(server) {}
  void feed(std::string_view octets);

 private:
  /// These two take what they can from the front of `octets`.
  void read_header(std::string_view& octets);
  void read_content(std::string_view& octets);
  void end_header();

  MessageServer& server_;
  std::string text_;
  /// How many octets of content are still to come; nothing while a header is read.
  std::optional<std::uint64_t> remaining_;
  /// The message has been refused already, so its text is dropped.
  bool refused_ = false;
};

using MakeServer = std::function<std::unique_ptr<MessageServer>(SendMessage send)>;

/// Serves standard input and output until the client ends the server or goes away. Returns the exit status.
int serve(FileSystem& files, const MakeServer& make_server);

}  // namespace asmkit
