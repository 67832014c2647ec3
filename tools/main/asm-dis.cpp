#include "driver/program_loader.hpp"
#include "tools/tool.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-dis", "Turn an image into source that assembles to the same bytes: asm-dis foo.bin", argc,
            argv);
  DisassembleRequest request;
  request.input.accept_sources = false;
  tool.options.files(request.paths, "An image, or objects to link first");
  tool.options.path("--data", "FILE", request.data_path,
                    "The data image; otherwise foo.data.bin, if it is there");
  tool.add_format_option(request.format, "bin, hex-list, ihex, ihex-words, srec, elf or bin-big-endian");
  tool.add_target_option(request.input.target);
  tool.options.flag("--older-drive", request.older_generation,
                    "TML: the image is for the older generation of drives, which encodes inputs differently");
  tool.add_board_option(request.board_path);
  tool.options.path("-o,--output", "FILE", request.output, "Write the source here, not to standard output");
  tool.add_diagnostic_options(request.diagnostics);
  return tool.run([&] { return tool.report(disassemble(tool.workspace, request)); });
}
