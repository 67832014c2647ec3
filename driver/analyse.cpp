#include "driver/analyse.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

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

bool has_tests(std::span<const Object> objects) {
  return std::ranges::any_of(objects, [](const Object& object) {
    return std::ranges::any_of(object.sections,
                               [](const Section& section) { return !section.test_directives.empty(); });
  });
}

void link_and_check(const Inputs& inputs, const LinkOptions& options, Analysis& analysis) {
  analysis.image = inputs.link(options);
  if (!analysis.image) return;
  // Where instructions are missing or wrong, the checker's warnings would only mislead.
  Diagnostics unused;
  analysis.check =
      inputs.check(*analysis.image, analysis.ok() ? analysis.diagnostics : unused, WantStacks::Yes);
  analysis.routines = inputs.time_routines(*analysis.image);
}

/// Adds those of `others` that `analysis` does not have yet.
void add_new_diagnostics(const Diagnostics& others, Analysis& analysis) {
  const auto identity = [&analysis](const Diagnostic& each) {
    return (each.range.start.known() ? analysis.sources.describe(each.range.start) : "") + each.message;
  };
  std::set<std::string> known;
  for (const Diagnostic& each : analysis.diagnostics.all()) known.insert(identity(each));
  for (const Diagnostic& each : others.all()) {
    if (!known.contains(identity(each))) analysis.diagnostics.add(each);
  }
}

}  // namespace

Analysis analyse(const Workspace& workspace, ProgramRequest request) {
  Analysis analysis(request.diagnostics);
  request.link.describe = true;
  attempt(analysis.diagnostics, [&] {
    load_board(workspace.files, request, analysis.sources, analysis.diagnostics);
    Diagnostics of_board = analysis.diagnostics;
    Inputs inputs(workspace, request.input, analysis.sources, analysis.diagnostics, &analysis.names);
    inputs.read(request.paths);
    analysis.target = &inputs.target();
    analysis.names = join_shared_names(std::move(analysis.names));
    if (!has_tests(inputs.objects())) return link_and_check(inputs, request.link, analysis);

    // The tests give their names and errors. All else is about the program that goes onto the board.
    LinkOptions for_tests = request.link;
    for_tests.fitted.program.reset();
    static_cast<void>(inputs.link(for_tests));
    const Diagnostics with_tests = std::exchange(analysis.diagnostics, std::move(of_board));
    request.input.assemble.tests = false;
    Inputs without_tests(workspace, request.input, analysis.sources, analysis.diagnostics);
    without_tests.read(request.paths);
    link_and_check(without_tests, request.link, analysis);
    add_new_diagnostics(with_tests, analysis);
  });
  return analysis;
}

}  // namespace asmkit
