#include "tools/build_options.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-link", "Link objects and archives: asm-link a.o b.o lib.a -o fw.bin", argc, argv);
  BuildRequest request;
  request.input.accept_sources = false;
  tool.options.files(request.paths, "Objects and archives");
  add_link_options(tool, request);
  return tool.run([&] { return tool.report(build(tool.workspace, std::move(request))); });
}
