#include "tools/build_options.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-link", "Link objects and archives: asm-link a.o b.o lib.a -o fw.bin", {argv, argv + argc});
  BuildRequest request;
  request.input.accept_sources = false;
  tool.options.files(request.inputs, "Objects and archives");
  add_link_options(tool, request);
  return tool.run([&] {
    build(tool.workspace, std::move(request), tool.sources, tool.diagnostics);
    return 0;
  });
}
