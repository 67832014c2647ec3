#include "tools/dap/debuggee.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/paths.hpp"
#include "base/render.hpp"
#include "base/text.hpp"
#include "driver/project.hpp"
#include "tools/run_options.hpp"

namespace asmkit::dap {
namespace {

constexpr std::string_view program_name = "asm-emu";

void refuse_streams(const FileSystem& files, const std::vector<std::string>& words) {
  for (const std::string& word : words) {
    const std::string value = word.substr(word.starts_with("--") ? word.find('=') + 1 : 0);
    if (files.is_stream(value) && !is_null_device(value))
      throw UsageError(quote_path(value) +
                       " is no file, and the standard streams carry the editor's messages");
  }
}

bool is_among(const FileSystem& files, const std::string& path, const std::vector<std::string>& paths) {
  return std::ranges::any_of(
      paths, [&](const std::string& each) { return files.canonical(each) == files.canonical(path); });
}

/// Fills in what the project file says, if the request names just that file or one of its sources. The flags
/// of the launch beat it.
void follow_project(FileSystem& files, RunRequest& request, Outcome& outcome) {
  const std::string program = request.paths[0];
  const std::optional<std::string> path = find_project_file(files, program);
  ProgramRequest project;
  if (!path || !load_project(files, *path, project, outcome.sources, outcome.diagnostics)) return;
  if (!project.paths.empty()) {
    if (files.absolute(program) != *path && !is_among(files, program, project.paths)) return;
    request.paths = project.paths;
  }
  if (request.input.target == nullptr) request.input.target = project.input.target;
  if (request.board_path.empty()) request.board_path = project.board_path;
  const auto append = [](auto& to, const auto& more) { to.insert(to.end(), more.begin(), more.end()); };
  append(request.input.include_directories, project.input.include_directories);
  append(project.input.assemble.defines, request.input.assemble.defines);
  request.input.assemble.defines = project.input.assemble.defines;
  request.other_inputs.push_back(*path);
}

RunRequest request_for(const FileSystem& files, const Json& launch) {
  const std::vector<std::string> flags = texts_argument(launch, "args");
  std::vector<std::string> named = texts_argument(launch, "sources");
  for (std::string& path : named) path = files.with_slashes(path);
  const std::string program = files.with_slashes(text_argument(launch, "program"));
  if (!program.empty() && !is_among(files, program, named)) named.insert(named.begin(), program);
  refuse_streams(files, flags);
  refuse_streams(files, named);
  RunRequest request = parse_run_options(flags);
  request.paths.insert(request.paths.begin(), named.begin(), named.end());
  if (request.paths.empty()) throw UsageError("'launch' needs a 'program': an image, or a source");
  request.refuse_measures();
  return request;
}

}  // namespace

std::string Debuggee::Screen::take_text() {
  constexpr std::size_t longest_character = 4;
  std::size_t last = text_.size();
  while (last > 0 && text_.size() - last < longest_character - 1 && is_utf8_continuation(text_[--last])) {
  }
  const bool unfinished = last < text_.size() && static_cast<unsigned char>(text_[last]) >= 0xC2 &&
                          !first_code_point(std::string_view(text_).substr(last));
  std::string taken = text_.substr(0, unfinished ? last : text_.size());
  text_.erase(0, taken.size());
  return taken;
}

Debuggee::Debuggee(const Workspace& workspace, const Json& launch, Client& client)
    : workspace_(workspace), client_(client) {
  RunRequest request = request_for(workspace.files, launch);
  Outcome& outcome = outcome_.emplace(request.diagnostics);
  if (request.paths.size() == 1) follow_project(workspace.files, request, outcome);
  if (outcome.ok()) emulation_.emplace(workspace, std::move(request), outcome);
  const auto start = [this](Emulation& emulation) {
    const RunRequest& filled = emulation.request();
    finder_.emplace(workspace_, emulation.source_hints());
    if (!filled.console_input.empty() && filled.console_input != "-")
      input_file_ = std::make_unique<StringConsole>(
          emulation.files().read(filled.console_input, limits::source_octets));
    debugger_.emplace(inspector(), emulation.debugger_options(), input_file_.get(), screen_, interrupted_);
  };
  if (outcome.ok()) attempt(outcome.diagnostics, [&] { start(*emulation_); });
  print_build_messages();
}

void Debuggee::print_build_messages() {
  const auto& [sources, diagnostics] = *outcome_;
  client_.print("stderr", render(diagnostics, sources, program_name));
  for (const Diagnostic* each : in_source_order(diagnostics, sources)) {
    if (each->severity != Severity::Error) continue;
    const Location at = leading_range(*each, sources).start;
    throw Failure(ErrorCode::BadFile, (at.known() ? sources.describe(at) + ": " : "") + each->message);
  }
}

void Debuggee::print(const Diagnostic& diagnostic) {
  client_.print("stderr", render(diagnostic, outcome_->sources, program_name));
}

void Debuggee::print_output() {
  client_.print("stdout", screen_.take_text());
  for (const Notice& notice : debugger_->timeline().take_notices())
    print(inspector().describe(machine(), notice));
}

void Debuggee::save() { emulation_->save(machine()); }

CoreIndex Debuggee::core_of_thread(std::int64_t thread) const {
  if (thread < 1 || thread > thread_of(machine().core_count() - 1))
    throw Failure(ErrorCode::Usage, fmt::format("there is no thread {}", thread));
  return static_cast<CoreIndex>(thread - 1);
}

bool Debuggee::is_source(const Json& source, const SourceFile& file) {
  if (const std::int64_t reference = number_argument(source, "sourceReference"); reference > 0)
    return source_text(reference).data() == file.text().data();
  const FileSystem& files = workspace_.files;
  const std::string wanted = files.with_slashes(text_argument(source, "path"));
  const std::string path = finder_->absolute_path(file);
  const std::optional<FileIdentity> identity = files.identify(wanted);
  return identity ? identity == files.identify(path) : files.absolute(wanted) == path;
}

const Json& Debuggee::describe_source(const SourceFile& file) {
  const auto [entry, fresh] = described_.try_emplace(&file, Json{{"name", file_name_of(file.name())}});
  if (!fresh) return entry->second;
  if (finder_->is_on_disk(file)) {
    entry->second["path"] = finder_->absolute_path(file);
  } else {
    sources_not_on_disk_.push_back(&file);
    entry->second["sourceReference"] = sources_not_on_disk_.size();
  }
  return entry->second;
}

Json Debuggee::position_of(CoreIndex core, Address address) {
  const Sources& sources = outcome_->sources;
  const Location at = sources.outside_macros(inspector().location(machine(), core, address));
  if (!at.known()) return Json::object();
  const SourceFile& file = sources.file(at);
  const std::string_view line = file.line_text(sources.line(at));
  const std::string_view before = line.substr(0, file.text().data() + at.offset - line.data());
  std::int64_t units = 0;
  for (const char octet : before) units += utf16_units(octet);
  return {{"source", describe_source(file)},
          {"line", sources.line(at) - 1 + client_.first_line},
          {"column", units + client_.first_column}};
}

std::string_view Debuggee::source_text(std::int64_t reference) const {
  if (reference < 1 || reference > std::ssize(sources_not_on_disk_))
    throw Failure(ErrorCode::Usage, "there is no such source");
  return sources_not_on_disk_[static_cast<std::size_t>(reference - 1)]->text();
}

}  // namespace asmkit::dap
