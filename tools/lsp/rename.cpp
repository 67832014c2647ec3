#include <algorithm>

#include "tools/lsp/names.hpp"
#include "tools/lsp/requests.hpp"

namespace asmkit::lsp {
namespace {

[[noreturn]] void refuse_rename(const std::string& why) { throw Refusal(RefusalCode::RequestFailed, why); }

/// The places to change in one program. For a member such as `point.x`, each is only the `x`.
std::vector<Occurrence> places_to_rename(Program& program, const std::vector<const Name*>& names) {
  std::vector<Occurrence> places = occurrences_of(program, names);
  const auto defined = std::ranges::find_if(places, &Occurrence::is_definition);
  if (defined == places.end())
    refuse_rename(quote(names[0]->spelling) + " is not defined in the files that are known");
  const std::string old = to_lower(defined->file->text.text(defined->span));
  for (Occurrence& place : places) {
    if (place.file->text.source().in_library())
      refuse_rename(quote(names[0]->spelling) + " belongs to the standard library");
    const std::string written = to_lower(place.file->text.text(place.span));
    if (written != old && !written.ends_with("." + old))
      refuse_rename(quote(names[0]->spelling) + " is built from parts, so it cannot be renamed");
    place.span.start = place.span.end - static_cast<std::uint32_t>(old.size());
  }
  return places;
}

Token name_at_cursor(const Query& query) {
  const std::optional<Token> token = query.token_at_cursor();
  if (!token || token->kind != Token::Kind::Name) refuse_rename("there is no name here");
  return *token;
}

/// For each name, the line of its definition and the lines that use it. A rename moves no line, so it leaves
/// these as they were, unless the new name is read as something else or takes over another name's uses.
std::vector<std::vector<std::size_t>> lines_of_names(const Analysis& analysis) {
  std::vector<std::vector<std::size_t>> all;
  for (const Name& name : analysis.names) {
    std::vector<std::size_t>& lines = all.emplace_back();
    lines.push_back(name.definition ? analysis.sources.line(name.definition->start) : 0);
    for (const SourceRange& use : name.references) lines.push_back(analysis.sources.line(use.start));
  }
  std::ranges::sort(all);
  return all;
}

/// What a name may be differs from target to target and from kind to kind, so the assembler is the judge.
void try_rename(const Query& query, std::span<const Occurrence> places, const std::string& new_name) {
  Documents renamed(static_cast<FileSystem&>(query.documents));
  while (!places.empty()) {
    const EditorFile& file = places[0].file->text;
    std::string& text = renamed.add(file.uri()).text;
    std::uint32_t copied = 0;
    for (; !places.empty() && &places[0].file->text == &file; places = places.subspan(1))
      text.append(file.text({std::exchange(copied, places[0].span.end), places[0].span.start}))
          .append(new_name);
    text += file.source().text().substr(copied);
  }
  const Analysis& before = query.program.analysis();
  const Analysis after = analyse({renamed, query.programs.library_root()}, query.program.request());
  if (after.diagnostics.error_count() > before.diagnostics.error_count()) {
    for (const Diagnostic& error : after.diagnostics.all()) {
      if (std::ranges::count(before.diagnostics.all(), error.message, &Diagnostic::message) == 0)
        refuse_rename("that name would give an error: " + error.message);
    }
  }
  if (lines_of_names(after) != lines_of_names(before))
    refuse_rename(quote(new_name) + " is taken, or would not be read as this name");
}

}  // namespace

Json prepare_rename(const Query& query) {
  const Span span = name_at_cursor(query).span;
  for (const Occurrence& place : places_to_rename(query.program, names_at(query.program, query.file, span))) {
    if (place.file == &query.file && place.span.end == span.end)
      return {{"range", query.file.text.range(place.span)},
              {"placeholder", query.file.text.text(place.span)}};
  }
  return nullptr;
}

Json rename(const Query& query) {
  const auto new_name = query.parameters.at("newName").get<std::string>();
  const auto& comment_marks = query.lexicon.vocabulary().comment_marks;
  if (new_name.empty() || new_name.find_first_of(" \t\r\n") != std::string::npos ||
      std::ranges::any_of(comment_marks, [&](auto mark) { return new_name.find(mark) != std::string::npos; }))
    refuse_rename(quote(new_name) + " is not a name");

  const std::vector<Occurrence> places =
      places_to_rename(query.program, names_at(query.program, query.file, name_at_cursor(query).span));
  try_rename(query, places, new_name);
  Json changes = Json::object();
  for (const Occurrence& place : places)
    changes[place.file->text.uri()].push_back(place.file->text.edit(place.span, new_name));
  return {{"changes", std::move(changes)}};
}

}  // namespace asmkit::lsp
