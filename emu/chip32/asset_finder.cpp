#include "emu/chip32/asset_finder.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/json_value.hpp"

namespace asmkit::chip32 {
namespace {

constexpr std::size_t most_platforms = 4;

void add_once(std::vector<std::string>& list, const std::optional<std::string>& item) {
  if (item && std::ranges::count(list, *item) == 0) list.push_back(*item);
}

/// If `path` lies in Assets/PLATFORM or below, that folder.
std::optional<std::string> platform_folder_above(const FileSystem& files, const std::string& path) {
  std::string folder = simplify_path(directory_of(path));
  const std::string whole = files.absolute(path);
  const std::vector<std::string_view> parts = split(whole, '/');
  for (std::size_t count = parts.size(); count >= 3; --count) {
    if (to_lower(parts[count - 3]) == "assets") return folder;
    folder = simplify_path(join_path(folder, ".."));
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> AssetFinder::follow(std::string folder, std::string_view path, FileKind kind) {
  const auto kind_of = [this](const std::string& each) {
    if (each == "-") return files_.status("./-").kind;
    return files_.status(each.empty() ? "." : each).kind;
  };
  for (const std::string_view part : split(path, '/')) {
    if (part.empty()) continue;
    std::string next = join_path(folder, part);
    if (kind_of(next) == FileKind::Missing) {
      const auto [listing, is_new] = listings_.try_emplace(folder);
      if (is_new) {
        for (const std::string& name : files_.names_in(folder))
          listing->second.try_emplace(to_lower(name), name);
      }
      const auto found = listing->second.find(to_lower(part));
      if (found == listing->second.end()) return std::nullopt;
      next = join_path(folder, found->second);
    }
    folder = std::move(next);
  }
  if (kind_of(folder) != kind) return std::nullopt;
  return folder == "-" ? "./-" : folder;
}

void AssetFinder::add_folder(const std::string& folder) {
  if (files_.status(folder).kind != FileKind::Directory) throw cannot_read(folder, "it is not a folder");
  add_once(plain_folders_, folder);
  add_once(asset_roots_, follow(folder, "Assets", FileKind::Directory).value_or(folder));
}

void AssetFinder::add_core(const std::string& path) {
  const std::string folder = directory_of(path);
  add_once(plain_folders_, folder);
  add_once(core_names_, std::string(file_name_of(files_.absolute(folder.empty() ? "." : folder))));
  read_core_json(folder);
  // The first is the card's layout. Cores' repositories have the others too.
  for (const std::string_view way : {"../..", ".", "dist", ".."}) {
    const std::string root = simplify_path(join_path(folder, way));
    add_once(asset_roots_, follow(root, "Assets", FileKind::Directory));
  }
}

void AssetFinder::read_core_json(const std::string& folder) {
  const auto path = follow(folder, "core.json", FileKind::Regular);
  if (!path) return;
  std::optional<JsonValue> metadata;
  try {
    const FileId file = add_text_file(sources_, *path, files_.read(*path, limits::json_octets));
    if (const auto core = JsonValue::parse(file, sources_).member("core"))
      metadata = core->member("metadata");
  } catch (const Failure&) {
    // No one asked for this file, and it only narrows the search.
  }
  if (!metadata) return;
  const auto text = [&](std::string_view key) {
    const auto value = metadata->member(key);
    return value ? value->string().value_or("") : "";
  };
  add_once(core_names_, text("author") + "." + text("shortname"));
  if (const auto ids = metadata->member("platform_ids")) {
    for (const JsonValue& id : ids->items(most_platforms)) add_once(platforms_, id.string());
  }
}

std::vector<std::string> AssetFinder::platform_folders(const SlotEntry& slot, const SlotList* instance) {
  std::vector<std::string> folders;
  if (instance != nullptr) add_once(folders, platform_folder_above(files_, instance->path));
  for (const std::string& root : asset_roots_) {
    if (slot.platform < platforms_.size())
      add_once(folders, follow(root, platforms_[slot.platform], FileKind::Directory));
    const std::vector<std::string> names = platforms_.empty() ? files_.names_in(root) : platforms_;
    // A card has many platforms. One that has a folder for this core is likelier than the rest.
    for (const std::string& name : names) {
      for (const std::string& core : core_names_) {
        if (platforms_.empty() && follow(join_path(root, name), core, FileKind::Directory))
          add_once(folders, join_path(root, name));
      }
    }
    for (const std::string& name : names) add_once(folders, follow(root, name, FileKind::Directory));
  }
  return folders;
}

std::vector<std::string> AssetFinder::folders_for(const SlotEntry& slot, const SlotList* instance) {
  std::vector<std::string> names = core_names_;
  names.insert(slot.core_specific ? names.end() : names.begin(), "common");
  std::vector<std::string> bases = plain_folders_;
  for (const std::string& platform : platform_folders(slot, instance)) {
    for (const std::string& name : names) add_once(bases, follow(platform, name, FileKind::Directory));
  }
  if (instance == nullptr) return bases;
  add_once(bases, directory_of(instance->path));
  std::string data_path = instance->data_path;
  std::ranges::replace(data_path, '\\', '/');
  std::vector<std::string> folders;
  for (const std::string& base : bases) add_once(folders, follow(base, data_path, FileKind::Directory));
  // On a desk, a game's files may well lie loose.
  for (const std::string& folder : plain_folders_) add_once(folders, folder);
  add_once(folders, directory_of(instance->path));
  return folders;
}

std::optional<std::string> AssetFinder::find(const std::vector<std::string>& folders, std::string_view name) {
  std::string path(name);
  std::ranges::replace(path, '\\', '/');
  for (const std::string& folder : folders) {
    if (auto found = follow(folder, path, FileKind::Regular)) return found;
  }
  constexpr std::string_view from_the_top = "/assets/";
  if (!to_lower(path).starts_with(from_the_top)) return std::nullopt;
  for (const std::string& root : asset_roots_) {
    if (auto found = follow(root, path.substr(from_the_top.size()), FileKind::Regular)) return found;
  }
  return std::nullopt;
}

}  // namespace asmkit::chip32
