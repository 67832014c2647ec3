// JavaScript cannot look at standard input without waiting for it, so here the language server and the debug
// adapter are not run as programs. JavaScript starts one, and hands it its input: see web/core/server.ts.

#include "platform/web/host.hpp"
#include "tools/dap/server.hpp"
#include "tools/lsp/server.hpp"
#include "tools/protocol/framing.hpp"
#include "tools/tool.hpp"

namespace asmkit {

/// Never destroyed: JavaScript drops the module's whole memory instead.
struct HostedServer {
  Tool tool{"asm", "", {}};
  /// Each write is one whole message.
  std::unique_ptr<OutputFile> output = tool.files.create("-");
  SendMessage send = [this](const std::string& json) { output->write(json); };
  std::unique_ptr<MessageServer> server;
  std::optional<MessageReader> reader;
};

[[clang::export_name("start_language_server")]] HostedServer* start_language_server() {
  auto hosted = std::make_unique<HostedServer>();
  hosted->server =
      make_language_server(hosted->tool.files, hosted->tool.workspace.library_root, hosted->send);
  return hosted.release();
}

[[clang::export_name("start_debug_adapter")]] HostedServer* start_debug_adapter() {
  auto hosted = std::make_unique<HostedServer>();
  hosted->server = make_debug_adapter(hosted->tool.workspace, hosted->send);
  return hosted.release();
}

[[clang::export_name("receive_message")]] void receive_message(HostedServer* hosted) {
  hosted->server->receive(platform::host::take_text());
}

/// Takes a part of a stream of messages, with their headers.
[[clang::export_name("receive_octets")]] void receive_octets(HostedServer* hosted) {
  if (!hosted->reader) hosted->reader.emplace(*hosted->server);
  hosted->reader->feed(platform::host::take_text());
}

/// Negative until the client has ended the server.
[[clang::export_name("exit_status")]] int exit_status(HostedServer* hosted) {
  return hosted->server->exit_status().value_or(-1);
}

[[clang::export_name("work")]] bool work(HostedServer* hosted) { return hosted->server->work(); }

}  // namespace asmkit
