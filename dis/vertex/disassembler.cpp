// Vertex bytecode keeps all names and types, so the source is simply printed from the loaded packages.

#include "dis/vertex/disassembler.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/vertex/bytecode.hpp"

namespace asmkit::vertex {
namespace {

std::string function_text(const Function& function) {
  std::string text =
      fmt::format("\n{}fn {} {{\n", function.is_public ? "pub " : "", function.signature.text());
  if (!function.locals.empty())
    text += fmt::format("    lc {{ {}; }}\n",
                        joined(function.locals, "; ", [](Type type) { return type_names[index_of(type)]; }));
  auto label = function.labels.begin();
  for (std::size_t index = 0; index <= function.code.size(); ++index) {
    for (; label != function.labels.end() && label->index == index; ++label)
      text += fmt::format("lb {};\n", label->name);
    if (index < function.code.size()) text += fmt::format("    {};\n", spell(function.code[index]));
  }
  return text + "}\n";
}

}  // namespace

std::string disassemble(const Image& image) {
  return joined(load(image.octets.program).packages, "\n", [](const Package& package) {
    std::string text = fmt::format("pkg {};\n", package.name);
    for (const std::string& used : package.uses) text += fmt::format("use {};\n", used);
    if (!package.globals.empty())
      text += fmt::format("gl {{\n{}}}\n", joined(package.globals, "", [](const Literal& global) {
                            return "    " + spell(global) + ";\n";
                          }));
    return text + joined(package.functions, "", function_text);
  });
}

}  // namespace asmkit::vertex
