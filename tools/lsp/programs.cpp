#include "tools/lsp/programs.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "driver/project.hpp"

namespace asmkit::lsp {
namespace {

/// Past the limit the assembler gives up, and with it go the names and stacks of a half-written file.
constexpr std::size_t errors_kept = 1000;

ProgramRequest editor_request() {
  ProgramRequest request;
  request.diagnostics.warnings.apply("all");
  request.diagnostics.max_errors = errors_kept;
  request.input.assemble.tests = true;
  return request;
}

/// Empty if it cannot be read, which `load_project` reports.
std::string text_of_project_file(FileSystem& files, const std::string& path) {
  std::string text;
  Diagnostics unused;
  attempt(unused, [&] { text = files.read_regular(path, project_file_octets); });
  return text;
}

bool reads(const std::unique_ptr<Program>& program, const FileKey& key) {
  return program && program->files_read().contains(key);
}

}  // namespace

void Programs::text_changed(const FileKey& key) {
  for (auto& [path, project] : projects_) {
    if (path == key) return forget_all();
    if (reads(project.program, key)) project.program.reset();
  }
  for (auto& [root, program] : alone_) {
    if (reads(program, key)) program.reset();
  }
}

void Programs::forget_all() {
  projects_.clear();
  for (auto& [root, program] : alone_) program.reset();
}

void Programs::forget_changed_projects() {
  const auto has_changed = [this](const auto& each) {
    return !documents_.exists(each.first) || text_of_project_file(documents_, each.first) != each.second.text;
  };
  if (std::ranges::any_of(projects_, has_changed)) forget_all();
}

const Programs::Project* Programs::update_project_of(const Document& document) {
  const std::optional<std::string> path =
      document.is_file ? find_project_file(documents_, document.path) : std::nullopt;
  if (!path) return nullptr;
  Project& project =
      projects_.try_emplace(documents_.canonical(*path), Project{"", editor_request()}).first->second;
  if (!project.file) {
    project.text = text_of_project_file(documents_, *path);
    Analysis of_file;
    documents_.take_files_read();
    load_project(documents_, *path, project.request, of_file.sources, of_file.diagnostics);
    // A source that is left out for an error might define what the others need.
    project.request.link.is_part = !of_file.ok();
    project.file = std::make_unique<Program>(documents_, *path, std::move(of_file));
  }
  if (!project.program && !project.request.paths.empty())
    project.program = Program::analysed(documents_, library_root_, *path, project.request);
  return &project;
}

std::unique_ptr<Program> Programs::analyse_alone(const Document& document, const Project* project) {
  ProgramRequest request = project != nullptr ? project->request : editor_request();
  request.paths = {document.path};
  request.link.is_part = true;
  const Target*& target = request.input.target;
  if (target == nullptr) target = recognise_target(document.path, document.text);
  if (target == nullptr) target = find_target(document.language);
  return Program::analysed(documents_, library_root_, document.path, std::move(request));
}

void Programs::update_lone_documents(const std::map<FileKey, const Project*>& projects) {
  std::map<FileKey, std::unique_ptr<Program>> earlier = std::exchange(alone_, {});
  // Those that stood alone before go first, which saves analysing what they include by itself.
  for (const bool stood_alone : {true, false}) {
    for (const auto& [key, project] : projects) {
      if (earlier.contains(key) != stood_alone || program_of(key) != nullptr) continue;
      const Document& document = *documents_.find(key);
      if (extension_of(document.path) == ".toml") continue;
      std::unique_ptr<Program> program = stood_alone ? std::move(earlier[key]) : nullptr;
      if (!program) program = analyse_alone(document, project);
      std::erase_if(alone_, [&program](const auto& other) { return reads(program, other.first); });
      alone_[key] = std::move(program);
    }
  }
}

void Programs::bring_up_to_date() {
  forget_changed_projects();
  std::map<FileKey, const Project*> projects;
  for (const auto& [key, document] : documents_.all()) projects[key] = update_project_of(document);
  update_lone_documents(projects);
}

std::vector<Program*> Programs::all() const {
  std::vector<Program*> programs;
  for (const auto& [path, project] : projects_) {
    programs.push_back(project.file.get());
    if (project.program) programs.push_back(project.program.get());
  }
  for (const auto& [root, program] : alone_) programs.push_back(program.get());
  return programs;
}

Program* Programs::program_of(const FileKey& key) const {
  for (Program* program : all()) {
    if (program->files_read().contains(key)) return program;
  }
  return nullptr;
}

}  // namespace asmkit::lsp
