// A browser cannot wait for standard input, so there the language server and the debug adapter are not run as
// programs. JavaScript starts one, and hands it each message: see web/core/server.ts.

#include "platform/web/host.hpp"
#include "tools/dap/server.hpp"
#include "tools/lsp/server.hpp"
#include "tools/tool.hpp"

namespace asmkit {

/// Never destroyed: JavaScript drops the module's whole memory instead.
struct HostedServer {
  Tool tool{"asm", "", {}};
  /// Each write is one whole message.
  std::unique_ptr<OutputFile> output = tool.files.create("-");
  SendMessage send = [this](const std::string& json) { output->write(json); };
  std::unique_ptr<MessageServer> server;
};

[[clang::export_name("start_language_server")]] HostedServer* start_language_server() {
  auto hosted = std::make_unique<HostedServer>();
  hosted->server = make_language_server(hosted->tool.files, hosted->tool.workspace.library_root, hosted->send);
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

[[clang::export_name("work")]] bool work(HostedServer* hosted) { return hosted->server->work(); }

}  // namespace asmkit
