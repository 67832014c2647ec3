#include "tools/lsp/requests.hpp"
#include "tools/lsp/stacks.hpp"

namespace asmkit::lsp {
namespace {

/// What is shown after one line.
struct LineHints {
  std::optional<Address> last_instruction{};
  std::optional<Address> last_label{};
  std::string routine{};
};

/// By the offset of the line's end.
std::map<std::uint32_t, LineHints> hints_by_line(const Query& query) {
  const EditorFile& text = query.file.text;
  const Span asked = query.range();
  const Span lines{text.line_around(asked.start).start, text.line_around(asked.end).end};
  std::map<std::uint32_t, LineHints> hints;
  for (const PlacedInstruction& each : query.program.instructions_in(query.file)) {
    if (lines.touches(each.offset)) hints[text.line_around(each.offset).end].last_instruction = each.address;
  }
  for (const PlacedLabel& label : query.program.labels_in(query.file)) {
    const ImageSymbol& symbol = *label.symbol;
    // A label in a macro has another address at each use.
    const bool in_macro = query.program.sources().outside_macros(symbol.location) != symbol.location;
    if (!lines.touches(label.offset) || symbol.memory != Memory::Program || in_macro) continue;
    LineHints& line = hints[text.line_around(label.offset).end];
    line.last_label = symbol.address.program;
    if (line.routine.empty()) line.routine = size_and_cycles(query.program, symbol.address.program);
  }
  return hints;
}

}  // namespace

Json inlay_hints(const Query& query) {
  const StackPictures pictures(query.program);
  Json hints = Json::array();
  const auto add = [&](std::uint32_t offset, std::string label) {
    if (label.empty()) return;
    Json& hint = hints.emplace_back();
    hint["position"] = query.file.text.position(offset);
    hint["label"] = std::move(label);
    hint["paddingLeft"] = true;
  };
  for (auto& [end, line] : hints_by_line(query)) {
    if (line.last_instruction) {
      add(end, pictures.after(*line.last_instruction));
    } else if (line.last_label) {
      add(end, pictures.before(*line.last_label));
    }
    add(end, std::move(line.routine));
  }
  return hints;
}

}  // namespace asmkit::lsp
