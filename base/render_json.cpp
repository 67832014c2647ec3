#include "base/render_json.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/render.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// The members "file" and "range".
std::string json_place(SourceRange range, const Sources& sources) {
  if (!range.start.known()) return R"("file":null,"range":null)";
  const std::size_t column = sources.column(range.start);
  const auto width =
      std::ranges::count_if(sources.text_of(range), [](char c) { return !is_utf8_continuation(c); });
  return fmt::format(
      R"("file":{0},"range":{{"start":{{"line":{1},"column":{2}}},"end":{{"line":{1},"column":{3}}}}})",
      json_string(sources.file(range.start).name()), sources.line(range.start), column, column + width);
}

}  // namespace

std::string render_json(const Diagnostic& diagnostic, const Sources& sources) {
  const std::string notes = joined(notes_of(diagnostic, sources), ",", [&](const Diagnostic::Note& note) {
    return fmt::format(R"({{"message":{},{}}})", json_string(note.message), json_place(note.range, sources));
  });
  return fmt::format(R"({{"severity":"{}","code":"{}","message":{},{},"hint":{},"notes":[{}]{}}})",
                     name_of(diagnostic.severity), diagnostic.code_name(), json_string(diagnostic.message),
                     json_place(leading_range(diagnostic, sources), sources),
                     diagnostic.advice.empty() ? "null" : json_string(diagnostic.advice), notes,
                     diagnostic.details.empty() ? "" : R"(,"details":)" + json_string(diagnostic.details));
}

}  // namespace asmkit
