#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/file_system.hpp"

namespace asmkit {

struct SearchPath {
  /// From -I.
  std::vector<std::string> directories;
  /// The folder of the target's standard library, which is searched last. Empty if there is none.
  std::string library;
  /// For -MG: a file that is nowhere counts as empty, as `make` has yet to generate it.
  bool missing_is_empty = false;
};

/// Finds and reads the files that sources name, and remembers them for the depfile. Members throw Failure.
class FileLoader {
 public:
  FileLoader(FileSystem& files, Sources& sources, SearchPath search)
      : files_(files), sources_(sources), search_(std::move(search)) {}

  /// The path of the file called `name`. It is looked for beside the file of `written_at`, then beside that
  /// of `used_at`, then along the search path. The two differ where a macro was given the name as an
  /// argument.
  std::string find(const std::string& name, Location used_at, Location written_at = {});
  /// As on Windows, where letter case means nothing. It is looked for beside the file of `used_at`, then
  /// beside `main_file`, then along the search path.
  std::string find_in_any_case(const std::string& name, Location used_at, FileId main_file);
  FileId load_text(const std::string& path, Location at);
  std::string load_binary(const std::string& path, Location at);
  /// Nothing unless `path` names a regular file.
  [[nodiscard]] std::optional<FileIdentity> identify(const std::string& path) const {
    return files_.identify(path);
  }

  /// In order of first use.
  [[nodiscard]] const std::vector<std::string>& paths_read() const { return paths_read_; }
  [[nodiscard]] bool has_read(const std::string& path) const { return seen_.contains(path); }
  [[nodiscard]] std::vector<FileId> texts_read() const;
  /// Some name led to no file.
  [[nodiscard]] bool missed_a_file() const { return !missing_.empty(); }
  /// The path of a file called `name` beside `at` or along the search path, if there is one.
  [[nodiscard]] std::optional<std::string> look_for(const std::string& name, FileId beside) const;

 private:
  [[nodiscard]] std::vector<std::string> directories_from(std::span<const FileId> beside) const;
  [[nodiscard]] std::optional<std::string> first_match(const std::string& name,
                                                       std::span<const std::string> directories) const;
  [[nodiscard]] std::optional<std::string> match_in_any_case(const std::string& name,
                                                             const std::string& directory, Location at);
  /// Throws Failure, unless a missing file counts as empty.
  std::string not_found(const std::string& name, std::span<const std::string> directories, Location at);

  FileSystem& files_;
  Sources& sources_;
  SearchPath search_;
  std::map<std::string, std::optional<FileId>> seen_;
  std::set<std::string> missing_;
  /// For each folder that was listed: its names, by their lower case.
  std::map<std::string, std::multimap<std::string, std::string>> listings_;
  std::vector<std::string> paths_read_;
};

}  // namespace asmkit
