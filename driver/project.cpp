#include "driver/project.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/paths.hpp"
#include "object/toml_reader.hpp"

namespace asmkit {
namespace {

constexpr auto project_keys =
    std::to_array<std::string_view>({"sources", "target", "includes", "defines", "board", "warnings"});

class ProjectReader : TomlReader {
 public:
  ProjectReader(const FileSystem& files, std::string folder, ProgramRequest& request,
                Diagnostics& diagnostics)
      : TomlReader(diagnostics), files_(files), folder_(std::move(folder)), request_(request) {}

  void read_setting(const TomlValue& member) {
    if (member.key == "sources") {
      read_list(member, R"(["main.s", "uart.s"])", &ProjectReader::read_source);
    } else if (member.key == "includes") {
      read_list(member, R"(["include"])", &ProjectReader::read_include);
    } else if (member.key == "defines") {
      read_list(member, R"(["DEBUG", "SIZE=16"])", &ProjectReader::read_define);
    } else if (member.key == "warnings") {
      read_list(member, R"(["no-unreachable"])", &ProjectReader::read_warning);
    } else if (member.key == "target") {
      if (is_string(member, member.key)) read_target(member);
    } else if (member.key == "board") {
      if (is_string(member, member.key))
        request_.board_path = path_of(member, FileKind::Regular).value_or("");
    } else {
      unknown_key(member).hint(choices_for(member.key, project_keys, std::identity{}));
    }
  }

 private:
  bool is_string(const TomlValue& value, std::string_view what) {
    return expect(value, TomlValue::Kind::String, what, "a string");
  }

  void read_list(const TomlValue& list, std::string_view example,
                 void (ProjectReader::*read_item)(const TomlValue&)) {
    if (!expect(list, TomlValue::Kind::Array, list.key, fmt::format("a list such as {}", example))) return;
    for (const TomlValue& item : list.items) {
      if (diagnostics().full()) return;
      if (is_string(item, "each of the " + list.key)) (this->*read_item)(item);
    }
  }

  std::optional<std::string> path_of(const TomlValue& name, FileKind kind) {
    std::string path = files_.absolute(join_path(folder_, files_.with_slashes(name.string)));
    if (name.string.find('\0') == std::string::npos && files_.status(path).kind == kind) return path;
    diagnostics().error(ErrorCode::CannotRead, name.range,
                        fmt::format("there is no {} {}", kind == FileKind::Directory ? "folder" : "file",
                                    quote_path(name.string)));
    return std::nullopt;
  }

  void read_source(const TomlValue& name) {
    std::optional<std::string> path = path_of(name, FileKind::Regular);
    if (!path) return;
    if (std::ranges::count(request_.paths, *path) == 0) return request_.paths.push_back(std::move(*path));
    diagnostics().error(ErrorCode::Redefined, name.range, quote_path(name.string) + " is listed twice");
  }

  void read_include(const TomlValue& name) {
    if (std::optional<std::string> path = path_of(name, FileKind::Directory))
      request_.input.include_directories.push_back(std::move(*path));
  }

  void read_define(const TomlValue& text) {
    if (is_definition(text.string)) return request_.input.assemble.defines.push_back(text.string);
    diagnostics().error(ErrorCode::Syntax, text.range, "this must be NAME or NAME=VALUE");
  }

  void read_warning(const TomlValue& flag) {
    if (request_.diagnostics.warnings.apply(flag.string)) return;
    SpellingHint hint(flag.string);
    for (const WarningInfo& warning : all_warnings)
      hint.consider(fmt::format("{}{}", flag.string.starts_with("no-") ? "no-" : "", warning.name));
    diagnostics()
        .error(ErrorCode::UnknownWord, flag.range, "unknown warning option " + quote(flag.string))
        .hint(hint.text());
  }

  void read_target(const TomlValue& name) {
    request_.input.target = find_target(name.string);
    if (request_.input.target != nullptr) return;
    diagnostics()
        .error(ErrorCode::UnknownWord, name.range, "unknown target " + quote(name.string))
        .hint(choices_for(name.string, all_targets(), [](const Target& each) { return each.isa->name; }));
  }

  const FileSystem& files_;
  std::string folder_;
  ProgramRequest& request_;
};

}  // namespace

std::optional<std::string> find_project_file(const FileSystem& files, const std::string& file) {
  std::string folder = directory_of(files.absolute(file));
  while (!folder.empty()) {
    std::string path = join_path(folder, project_file_name);
    if (files.status(path).kind == FileKind::Regular) return path;
    folder = directory_of(std::string_view(folder).substr(0, folder.size() - 1));
  }
  return std::nullopt;
}

bool load_project(FileSystem& files, const std::string& path, ProgramRequest& request, Sources& sources,
                  Diagnostics& diagnostics) {
  const std::size_t errors_before = diagnostics.error_count();
  attempt(diagnostics, [&] {
    const FileId file = add_text_file(sources, path, files.read_regular(path, project_file_octets));
    ProjectReader reader(files, directory_of(path), request, diagnostics);
    const TomlValue root = parse_toml(file, sources, diagnostics);
    for (const TomlValue& member : root.items) reader.read_setting(member);
  });
  return diagnostics.error_count() == errors_before;
}

}  // namespace asmkit
