#include "tools/lsp/names.hpp"

#include <algorithm>

namespace asmkit::lsp {

NameLook look_of(NameKind kind) {
  switch (kind) {
    case NameKind::Label: return {"label", 12, 3, "function"};
    case NameKind::Constant: return {"constant", 14, 21, "enumMember"};
    case NameKind::Macro: return {"macro", 25, 24, "macro"};
    case NameKind::Variable: return {"variable", 13, 6, "variable"};
    case NameKind::Function: return {"function", 12, 3, "function"};
    default: return {"word", 13, 6, "parameter"};
  }
}

std::vector<const Name*> names_at(Program& program, const ProgramFile& file, Span span) {
  const std::span<const Mention> mentions = program.mentions_in(file);
  std::vector<const Name*> names;
  for (auto each = std::ranges::lower_bound(mentions, span, {}, &Mention::span);
       each != mentions.end() && each->span == span; ++each)
    names.push_back(each->name);
  return names;
}

std::vector<Occurrence> occurrences_of(Program& program, std::vector<const Name*> names) {
  std::set<const Name*> seen(names.begin(), names.end());
  std::map<std::pair<std::string_view, Span>, Occurrence> found;
  const auto visit = [&](SourceRange range, bool is_definition) {
    const std::optional<Place> place = program.place(range);
    if (!place) return;
    const auto [entry, fresh] =
        found.try_emplace({place->file->text.uri(), place->span}, Occurrence{place->file, place->span});
    entry->second.is_definition = entry->second.is_definition || is_definition;
    if (!fresh) return;
    for (const Name* other : names_at(program, *place->file, place->span)) {
      if (seen.insert(other).second) names.push_back(other);
    }
  };
  while (!names.empty()) {
    const Name& name = *names.back();
    names.pop_back();
    if (name.definition) visit(*name.definition, true);
    for (const SourceRange& reference : name.references) visit(reference, false);
  }
  std::vector<Occurrence> occurrences;
  occurrences.reserve(found.size());
  for (const auto& [place, occurrence] : found) occurrences.push_back(occurrence);
  return occurrences;
}

}  // namespace asmkit::lsp
