#include "tools/build_options.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm", "Assemble and link firmware: asm foo.s -o foo.bin", argc, argv);
  BuildRequest request;
  bool list_instructions = false;
  tool.options.files(request.paths, "Sources, objects and archives; - is standard input");
  tool.options.flag("-c", request.object_only, "Make an object of each source, and do not link");
  add_source_options(tool, request.input);
  tool.options.flag("--list-instructions", list_instructions, "Print the target's instruction reference");
  add_link_options(tool, request);
  return tool.run([&] {
    if (!list_instructions) return tool.report(build(tool.workspace, std::move(request)));
    tool.print((request.input.target != nullptr ? *request.input.target : all_targets()[0]).reference());
    return 0;
  });
}
