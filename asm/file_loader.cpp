#include "asm/file_loader.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {

std::vector<std::string> FileLoader::directories_from(std::span<const FileId> beside) const {
  std::vector<std::string> directories;
  for (const FileId file : beside) {
    std::string directory = directory_of(sources_.file(file).name());
    if (directories.empty() || directories.back() != directory) directories.push_back(std::move(directory));
  }
  directories.insert(directories.end(), search_.directories.begin(), search_.directories.end());
  if (!search_.library.empty()) directories.push_back(search_.library);
  return directories;
}

std::optional<std::string> FileLoader::first_match(const std::string& name,
                                                   std::span<const std::string> directories) const {
  // A source that was written on Windows may part folders with backslashes, and must build anywhere.
  std::string with_slashes = name;
  std::ranges::replace(with_slashes, '\\', '/');
  for (const std::string& spelling : {files_.with_slashes(name), with_slashes}) {
    for (const std::string& directory : directories) {
      std::string path = join_path(directory, spelling);
      if (path == "-") path = "./-";
      if (files_.exists(path)) return path;
    }
  }
  return std::nullopt;
}

std::optional<std::string> FileLoader::look_for(const std::string& name, FileId beside) const {
  return first_match(name, directories_from({&beside, 1}));
}

std::string FileLoader::find(const std::string& name, Location used_at, Location written_at) {
  const std::array beside = {sources_.file_id(written_at.known() ? written_at : used_at),
                             sources_.file_id(used_at)};
  const std::vector<std::string> directories = directories_from(beside);
  if (std::optional<std::string> path = first_match(name, directories)) return std::move(*path);
  missing_.insert(name);
  if (search_.missing_is_empty && !name.empty()) return name;
  const std::string searched = joined(directories, ", ", [](const std::string& directory) {
    return quote_path(directory.empty() ? "." : directory);
  });
  throw Failure(ErrorCode::CannotRead, used_at, "cannot find " + quote_path(name),
                is_absolute(name) ? "" : "looked in " + searched + "; -I adds a directory");
}

std::string FileLoader::load_binary(const std::string& path, Location at) {
  if (seen_.try_emplace(path).second) paths_read_.push_back(path);
  if (search_.missing_is_empty && missing_.contains(path)) return {};
  try {
    return files_.read_regular(path, limits::source_octets);
  } catch (const Failure& failure) {
    throw failure.or_at(at);
  }
}

std::vector<FileId> FileLoader::texts_read() const {
  std::vector<FileId> texts;
  for (const auto& [path, text] : seen_) {
    if (text) texts.push_back(*text);
  }
  return texts;
}

FileId FileLoader::load_text(const std::string& path, Location at) {
  if (const auto known = seen_.find(path); known != seen_.end() && known->second) return *known->second;
  const FileId file = add_text_file(sources_, path, load_binary(path, at));
  if (!search_.library.empty() && path.starts_with(search_.library + '/'))
    sources_.mark_as_library(file, path.substr(directory_of(search_.library).size()));
  seen_[path] = file;
  return file;
}

}  // namespace asmkit
