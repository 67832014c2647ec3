#include "tools/lsp/server.hpp"
#include "tools/protocol/framing.hpp"
#include "tools/tool.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-lsp", "Serve an editor with the Language Server Protocol: the editor starts it", argc, argv);
  tool.options.flag(
      "--stdio", [] {}, "Talk on standard input and output, as it does anyway; some editors pass this");
  return tool.run([&] {
    return serve(tool.files, [&tool](SendMessage send) {
      return make_language_server(tool.files, tool.workspace.library_root, std::move(send));
    });
  });
}
