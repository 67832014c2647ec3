#include "asm/file_loader.hpp"

#include "base/files.hpp"

namespace asmkit {

std::string FileLoader::find(const std::string& name, Location at) const {
  std::vector<std::string> directories = {directory_of(sources_.file(at).name())};
  directories.insert(directories.end(), directories_.begin(), directories_.end());
  if (name.starts_with('/')) directories = {""};
  std::string searched;
  for (const std::string& directory : directories) {
    std::string path = directory + (directory.empty() || directory.ends_with('/') ? "" : "/") + name;
    if (path == "-") path = "./-";
    if (name.find('\0') == std::string::npos && file_exists(path)) return path;
    searched += (searched.empty() ? "looked in " : ", ") + quote_path(directory.empty() ? "." : directory);
  }
  throw Failure(at, "cannot find " + quote_path(name),
                name.starts_with('/') ? "" : searched + "; -I adds a directory");
}

std::string FileLoader::load_binary(const std::string& path, Location at) {
  if (seen_.try_emplace(path).second) paths_read_.push_back(path);
  try {
#ifdef FUZZING_BUILD_UNSAFE_FOR_PRODUCTION
    if (path.starts_with('/') || path.find("..") != std::string::npos)
      throw Failure("outside the fuzzer's folder");
#endif
    // A pipe or a terminal could keep the build waiting for ever.
    if (!identify_file(path)) throw Failure("cannot read " + quote_path(path) + ": it is not a regular file");
    return read_file(path, limits::source_octets);
  } catch (const Failure& failure) {
    throw Failure(at, failure.what());
  }
}

FileId FileLoader::load_text(const std::string& path, Location at) {
  if (const auto known = seen_.find(path); known != seen_.end() && known->second) return *known->second;
  const FileId file = add_text_file(sources_, path, load_binary(path, at));
  seen_[path] = file;
  return file;
}

}  // namespace asmkit
