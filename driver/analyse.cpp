#include "driver/analyse.hpp"

#include <map>

#include "driver/board.hpp"

namespace asmkit {
namespace {

/// Each assembler knows one source, so a shared name has an entry from every file that uses it.
NameIndex join_shared_names(NameIndex separate) {
  NameIndex names;
  std::map<std::string, std::size_t> shared;
  for (Name& name : separate) {
    const std::size_t index = name.link_name.empty()
                                  ? names.size()
                                  : shared.try_emplace(name.link_name, names.size()).first->second;
    if (index == names.size()) {
      names.push_back(std::move(name));
      continue;
    }
    Name& first = names[index];
    first.references.insert(first.references.end(), name.references.begin(), name.references.end());
    if (!name.definition) continue;
    if (first.definition) {
      first.references.push_back(*name.definition);
    } else {
      first.definition = name.definition;
      first.kind = name.kind;
      first.spelling = std::move(name.spelling);
    }
  }
  return names;
}

}  // namespace

Analysis analyse(const Workspace& workspace, ProgramRequest request) {
  Analysis analysis(request.diagnostics);
  attempt(analysis.diagnostics, [&] {
    load_board(workspace.files, request, analysis.sources, analysis.diagnostics);
    Inputs inputs(workspace, request.input, analysis.sources, analysis.diagnostics, &analysis.names);
    inputs.read(request.paths);
    analysis.names = join_shared_names(std::move(analysis.names));
    LinkOptions options = request.link;
    options.describe = true;
    analysis.image = inputs.link(options);
    if (!analysis.image) return;
    // Where instructions are missing or wrong, the checker's warnings would only mislead.
    Diagnostics unused;
    analysis.check =
        inputs.check(*analysis.image, analysis.ok() ? analysis.diagnostics : unused, WantStacks::Yes);
    analysis.routines = inputs.time_routines(*analysis.image);
  });
  return analysis;
}

}  // namespace asmkit
