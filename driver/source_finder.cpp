#include "driver/source_finder.hpp"

#include <algorithm>

#include "base/encoding.hpp"
#include "base/paths.hpp"

namespace asmkit {
namespace {

constexpr int levels_climbed = 4;
constexpr std::size_t most_folders = 2000;

}  // namespace

SourceFinder::SourceFinder(Workspace workspace, std::span<const std::string> hints)
    : workspace_(std::move(workspace)) {
  std::string upwards;
  for (int level = 0; level <= levels_climbed; ++level, upwards += "../") {
    add_folder(workspace_.files.absolute(upwards));
    for (const std::string& hint : hints) add_folder(workspace_.files.absolute(join_path(hint, upwards)));
  }
}

void SourceFinder::add_folder(const std::string& folder) {
  if (folders_.size() < most_folders && std::ranges::count(folders_, folder) == 0) folders_.push_back(folder);
}

bool SourceFinder::look_deeper() {
  const std::size_t before = folders_.size();
  while (folders_.size() == before && folders_entered_ < before && before < most_folders) {
    const std::string parent = folders_[folders_entered_++];
    if (file_name_of(parent).empty()) continue;  // the root holds the whole system, and no one's project
    for (const std::string& name : workspace_.files.folders_in(parent)) {
      if (!name.starts_with('.')) add_folder(join_path(parent, name));
    }
  }
  return folders_.size() > before;
}

bool SourceFinder::holds_text(const std::string& path, std::string_view text) const {
  try {
    return decode_text(workspace_.files.read_regular(path, limits::source_octets)).text == text;
  } catch (const Failure&) {
    return false;
  }
}

std::string SourceFinder::search(const SourceFile& file) {
  const std::string name = file.name().starts_with(library_mark)
                               ? join_path(workspace_.library_root, file.name().substr(library_mark.size()))
                               : file.name();
  std::optional<std::string> edited;
  for (std::size_t i = 0; i < folders_.size() || look_deeper(); ++i) {
    std::string path = simplify_path(join_path(folders_[i], name));
    if (workspace_.files.status(path).kind == FileKind::Regular) {
      if (holds_text(path, file.text())) return path;
      if (!edited) edited = path;
    }
    if (is_absolute(name)) break;
  }
  return edited.value_or(workspace_.files.absolute(name));
}

std::string SourceFinder::absolute_path(const SourceFile& file) {
  const auto [entry, fresh] = found_.try_emplace(&file);
  if (fresh) entry->second = search(file);
  return entry->second;
}

std::string SourceFinder::nearest_name(const SourceFile& file) {
  const std::string path = absolute_path(file);
  return path == workspace_.files.absolute(file.name()) ? file.name() : path;
}

}  // namespace asmkit
