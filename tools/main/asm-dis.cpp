#include "driver/file_guard.hpp"
#include "driver/program_loader.hpp"
#include "tools/tool.hpp"

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("asm-dis", "Turn an image into source that assembles to the same bytes: asm-dis foo.bin",
            {argv, argv + argc});
  LoadRequest request;
  request.input.accept_sources = false;
  std::string output = "-";
  tool.options.files(request.paths, "An image, or objects to link first");
  tool.options.option("--data", "FILE", request.data_path,
                      "The data image; otherwise foo.data.bin, if it is there");
  tool.add_format_option(request.format, "bin, hex-list, ihex, ihex-words, srec, elf or bin-big-endian");
  tool.add_target_option(request.input.target);
  tool.options.option("-o,--output", "FILE", output, "Write the source here, not to standard output");
  return tool.run([&] {
    FileGuard guard(tool.files);
    if (const auto program = load_program({guard}, request, tool.sources, tool.diagnostics)) {
      guard.claim(output, OutputKind::Source);
      guard.write(std::array{Output{output, target_of(*program->image.isa).disassemble(program->image)}});
    }
    return 0;
  });
}
