#include "base/json.hpp"
#include "base/text.hpp"
#include "tools/build_options.hpp"

namespace asmkit {
namespace {

/// The original reads its instruction set from this file. Ours is built in, so we only check that it is
/// u0-32.
void check_config(FileSystem& files, const std::string& path, Sources& sources) {
  if (path.empty() || !files.exists(path)) return;
  const std::string advice = "only u0-32 is supported, whose segment_widths is [1, 4]";
  const nlohmann::json config = read_json(files, path, sources, advice);
  if (config.contains("segment_widths") && config["segment_widths"] == nlohmann::json::array({1, 4})) return;
  throw Failure(ErrorCode::WrongTarget, quote_path(path) + " describes another instruction set: " + advice);
}

Format format_from_uasm_name(const std::string& name) {
  if (name == "little-endian") return Format::Bin;
  if (name == "big-endian") return Format::BinBigEndian;
  if (name == "hex-list") return Format::HexList;
  throw UsageError("unknown format " + quote(name) + "; there are little-endian, big-endian, hex-list");
}

}  // namespace
}  // namespace asmkit

int main(int argc, char** argv) {
  using namespace asmkit;
  Tool tool("uasm", "Assemble core0 firmware with the command line of the original uasm", argc, argv);
  BuildRequest request;
  request.format = Format::Bin;
  std::string config;
  tool.options.files(request.paths, "Sources, laid out in this order");
  tool.options.option(
      "-f,--format", "FORMAT",
      [&request](const std::string& name) { request.format = format_from_uasm_name(name); },
      "little-endian (the default), big-endian or hex-list");
  tool.options.path("-c,--config", "FILE", config,
                    "The instruction set's description; only u0-32 is supported");
  tool.options.path("-o,--outputs", "FILE", request.outputs,
                    "The program image, then the data image (oseg0, oseg1)");
  tool.add_board_option(request.board_path);
  return tool.run([&] {
    for (; request.outputs.size() < all_memories.size(); ++request.default_outputs)
      request.outputs.push_back("oseg" + std::to_string(request.outputs.size()));
    Outcome checked;
    if (!attempt(checked.diagnostics, [&] { check_config(tool.files, config, checked.sources); }))
      return tool.report(checked);
    request.other_inputs = {config};
    return tool.report(build(tool.workspace, std::move(request)));
  });
}
