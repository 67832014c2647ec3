#include <algorithm>

#include "base/paths.hpp"
#include "tools/lsp/names.hpp"
#include "tools/lsp/requests.hpp"
#include "tools/lsp/uri.hpp"

namespace asmkit::lsp {
namespace {

std::vector<const Name*> names_at_cursor(const Query& query) {
  const std::optional<Token> token = query.token_at_cursor();
  return token ? names_at(query.program, query.file, token->span) : std::vector<const Name*>{};
}

/// The start of the file that a string names, if the program read one. That beside the source comes first.
Json included_file(const Query& query, std::string_view quoted) {
  const std::string name(quoted.substr(1, quoted.size() - 2));
  const std::set<FileKey>& read = query.program.files_read();
  auto found =
      read.find(query.documents.canonical(join_path(directory_of(query.file.text.source().name()), name)));
  if (found == read.end())
    found = std::ranges::find_if(read, [&name](const FileKey& key) { return key.ends_with("/" + name); });
  if (found == read.end()) return Json::array();
  const Document* open = query.documents.find(*found);
  const Json start = {{"start", Position{}}, {"end", Position{}}};
  return Json::array({{{"uri", open != nullptr ? open->uri : uri_of_path(*found)}, {"range", start}}});
}

/// `wanted` is in lower case.
void add_symbols(Program& program, const ProgramFile& file, const std::string& wanted, Json& symbols) {
  std::set<std::pair<Span, std::string_view>> listed;
  for (const Mention& mention : program.mentions_in(file)) {
    const Name& name = *mention.name;
    if (!mention.is_definition || name.kind == NameKind::Word || trim(name.spelling).empty() ||
        to_lower(name.spelling).find(wanted) == std::string::npos ||
        !listed.emplace(mention.span, name.spelling).second)
      continue;
    symbols.push_back({{"name", name.spelling},
                       {"kind", look_of(name.kind).symbol},
                       {"location", file.text.location(mention.span)}});
  }
}

}  // namespace

std::optional<Token> Query::token_at_cursor() const {
  const std::uint32_t offset = cursor();
  std::optional<Token> found;
  for (const Token& token : tokens()) {
    // In `$name` and `@name`, the mark is as good as the name.
    const bool on_its_mark = token.kind == Token::Kind::Name && token.span.start == offset + 1 &&
                             !is_among(file.text.source().text()[offset], " \t\n");
    if (token.span.touches(offset) || (on_its_mark && !found)) found = token;
  }
  return found;
}

Json definition(const Query& query) {
  const std::optional<Token> token = query.token_at_cursor();
  Json locations = Json::array();
  if (!token) return locations;
  if (token->kind == Token::Kind::String) return included_file(query, query.file.text.text(token->span));
  std::set<std::pair<const ProgramFile*, Span>> listed;
  for (const Name* name : names_at(query.program, query.file, token->span)) {
    const std::optional<Place> place =
        name->definition ? query.program.place(*name->definition) : std::nullopt;
    if (place && listed.emplace(place->file, place->span).second)
      locations.push_back(place->file->text.location(place->span));
  }
  return locations;
}

Json references(const Query& query) {
  const bool with_definition = query.parameters.value("/context/includeDeclaration"_json_pointer, true);
  Json locations = Json::array();
  for (const Occurrence& each : occurrences_of(query.program, names_at_cursor(query))) {
    if (with_definition || !each.is_definition) locations.push_back(each.file->text.location(each.span));
  }
  return locations;
}

Json highlights(const Query& query) {
  constexpr int read = 2;
  constexpr int write = 3;
  Json found = Json::array();
  for (const Occurrence& each : occurrences_of(query.program, names_at_cursor(query))) {
    if (each.file == &query.file)
      found.push_back(
          {{"range", each.file->text.range(each.span)}, {"kind", each.is_definition ? write : read}});
  }
  return found;
}

Json document_symbols(const Query& query) {
  Json symbols = Json::array();
  add_symbols(query.program, query.file, "", symbols);
  return symbols;
}

Json workspace_symbols(const Programs& programs, const std::string& wanted) {
  Json symbols = Json::array();
  std::set<FileKey> searched;
  for (Program* program : programs.all()) {
    for (const auto& [key, file] : program->files()) {
      if (searched.insert(key).second) add_symbols(*program, file, to_lower(wanted), symbols);
    }
  }
  return symbols;
}

}  // namespace asmkit::lsp
