#include "asm/file_loader.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// Lower case, also for the letters of Latin-1, Greek and Cyrillic that are 0x20 from their capitals.
std::string folded_name(std::string_view name) {
  std::string folded;
  while (const auto next = first_code_point(name)) {
    const char32_t c = next->value;
    const bool is_capital = (c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
                            (c >= 0x391 && c <= 0x3AB) || (c >= 0x410 && c <= 0x42F);
    append_utf8(folded, is_capital ? c + 0x20 : c);
    name.remove_prefix(next->octets);
  }
  return folded.append(name);
}

}  // namespace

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
  return not_found(name, directories, used_at);
}

std::optional<std::string> FileLoader::match_in_any_case(const std::string& name,
                                                         const std::string& directory, Location at) {
  std::string path = name.starts_with('/') ? "/" : directory;
  for (const std::string_view part : split(name, '/')) {
    if (part.empty()) continue;
    if (std::string exact = join_path(path, part); files_.status(exact).kind != FileKind::Missing) {
      path = std::move(exact);
      continue;
    }
    const auto [listing, fresh] = listings_.try_emplace(path);
    if (fresh) {
      for (const std::string& each : files_.names_in(path)) listing->second.emplace(folded_name(each), each);
    }
    const auto [first, end] = listing->second.equal_range(folded_name(part));
    if (first == end) return std::nullopt;
    if (const auto second = std::next(first); second != end) {
      missing_.insert(name);
      throw Failure(ErrorCode::Ambiguous, at,
                    quote_path(name) + " could mean " + quote_path(join_path(path, first->second)) + " or " +
                        quote_path(join_path(path, second->second)),
                    "write it in the letter case of the one that you mean");
    }
    path = join_path(path, first->second);
  }
  return files_.exists(path) ? std::optional(path) : std::nullopt;
}

std::string FileLoader::find_in_any_case(const std::string& name, Location used_at, FileId main_file) {
  const std::vector<std::string> directories =
      directories_from(std::array{sources_.file_id(used_at), main_file});
  std::string with_slashes = name;
  std::ranges::replace(with_slashes, '\\', '/');
  for (const std::string& directory : directories) {
    std::optional<std::string> path = first_match(name, {&directory, 1});
    if (!path) path = match_in_any_case(with_slashes, directory, used_at);
    if (path) return std::move(*path);
  }
  return not_found(name, directories, used_at);
}

std::string FileLoader::not_found(const std::string& name, std::span<const std::string> directories,
                                  Location at) {
  missing_.insert(name);
  if (search_.missing_is_empty && !name.empty()) return name;
  const std::string searched = joined(directories, ", ", [](const std::string& directory) {
    return quote_path(directory.empty() ? "." : directory);
  });
  throw Failure(ErrorCode::CannotRead, at, "cannot find " + quote_path(name),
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
