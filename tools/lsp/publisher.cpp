#include "tools/lsp/publisher.hpp"

#include <utility>

#include "tools/lsp/diagnostics.hpp"
#include "tools/lsp/uri.hpp"

namespace asmkit::lsp {
namespace {

std::string uri_of_root(const Program& program, Documents& documents) {
  const Document* open = documents.find(documents.canonical(program.root()));
  return open != nullptr ? open->uri : uri_of_path(program.root());
}

std::map<std::string, Json> diagnostics_by_uri(const Programs& programs, Documents& documents) {
  std::map<std::string, Json> by_uri;
  // A macro's error comes once for each use, and an included file's once for each source.
  std::set<std::tuple<std::string, Span, std::string_view>> seen;
  for (Program* program : programs.all()) {
    for (const ShownDiagnostic& shown : shown_diagnostics(*program)) {
      const std::string uri = shown.place ? shown.place->file->text.uri() : uri_of_root(*program, documents);
      if (seen.emplace(uri, shown.place ? shown.place->span : Span{}, shown.diagnostic->message).second)
        by_uri[uri].push_back(diagnostic_json(*program, shown));
    }
  }
  return by_uri;
}

}  // namespace

std::vector<Json> Publisher::news(const Programs& programs, Documents& documents) {
  std::map<std::string, Json> earlier = std::exchange(published_, diagnostics_by_uri(programs, documents));
  std::set<std::string> changed = std::exchange(awaited_, {});
  for (const auto& [uri, diagnostics] : earlier) {
    if (!published_.contains(uri)) changed.insert(uri);
  }
  for (const auto& [uri, diagnostics] : published_) {
    if (earlier[uri] != diagnostics) changed.insert(uri);
  }
  std::vector<Json> news;
  for (const std::string& uri : changed) {
    const auto found = published_.find(uri);
    Json& parameters = news.emplace_back();
    parameters["uri"] = uri;
    parameters["diagnostics"] = found == published_.end() ? Json::array() : found->second;
    if (const Document* open = documents.find(documents.key_of_uri(uri)))
      parameters["version"] = open->version;
  }
  return news;
}

}  // namespace asmkit::lsp
