#include "asm/embedded_files.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// The name in `%incbin "name"`, if `at` is its opening quote. Otherwise empty.
std::string_view incbin_name(Location at, const Sources& sources) {
  constexpr std::string_view directive = "%incbin";
  const std::string_view text = sources.file(at).text();
  if (at.offset == 0 || at.offset >= text.size() || text[at.offset] != '"') return {};
  const std::string_view before = text.substr(0, text.find_last_not_of(" \t", at.offset - 1) + 1);
  if (before.size() < directive.size() ||
      to_lower(before.substr(before.size() - directive.size())) != directive)
    return {};
  const std::string_view rest = text.substr(at.offset + 1);
  return rest.substr(0, rest.find_first_of("\"\n"));
}

/// The name in `insert label, "name"`, if `at` is the start of that statement. Otherwise empty.
std::string_view inserted_name(Location at, const Sources& sources) {
  std::string_view text = sources.file(at).text();
  text.remove_prefix(std::min<std::size_t>(at.offset, text.size()));
  if (!text.starts_with("insert ") && !text.starts_with("insert\t")) return {};
  const std::size_t opening = text.find_first_of("\";\n");
  if (opening == std::string_view::npos || text[opening] != '"') return {};
  text.remove_prefix(opening + 1);
  return text.substr(0, text.find_first_of("\"\n"));
}

}  // namespace

std::vector<std::string> embedded_files(const Object& object, const Sources& sources) {
  std::vector<std::string> paths;
  for (const Section& section : object.sections) {
    for (const Memory memory : all_memories) {
      for (const Line& line : section.chunks[memory].lines) {
        if (line.content != Content::Data || !line.location.known()) continue;
        std::string_view name = incbin_name(line.location, sources);
        if (name.empty()) name = inserted_name(line.location, sources);
        if (!name.empty()) paths.push_back(join_path(directory_of(sources.file(line.location).name()), name));
      }
    }
  }
  return paths;
}

}  // namespace asmkit
