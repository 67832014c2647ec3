#pragma once

#include <map>

#include "emu/chip32/slot_list.hpp"

namespace asmkit::chip32 {

/// Finds the files that a core's slots name. A Pocket's card has the core in Cores/AUTHOR.NAME, and its files
/// in Assets/PLATFORM/common or Assets/PLATFORM/AUTHOR.NAME. It ignores letter case, and so does this.
class AssetFinder {
 public:
  AssetFinder(FileSystem& files, Sources& sources) : files_(files), sources_(sources) {}

  /// A folder that the user named: a card, its Assets, or one that holds the files themselves.
  void add_folder(const std::string& folder);
  /// The path of a data.json.
  void add_core(const std::string& path);

  /// The folders that may hold a slot's file, likeliest first. `instance` is the file that names it, if any.
  [[nodiscard]] std::vector<std::string> folders_for(const SlotEntry& slot, const SlotList* instance);
  /// The path of the file in the first of the folders that has it.
  [[nodiscard]] std::optional<std::string> find(const std::vector<std::string>& folders,
                                                std::string_view name);

 private:
  /// Follows `path` down from `folder`, in whatever letter case there is. Nothing unless it leads to a
  /// `kind`.
  std::optional<std::string> follow(std::string folder, std::string_view path, FileKind kind);
  void read_core_json(const std::string& folder);
  std::vector<std::string> platform_folders(const SlotEntry& slot, const SlotList* instance);

  FileSystem& files_;
  Sources& sources_;
  /// Folders that may hold the files themselves.
  std::vector<std::string> plain_folders_;
  /// Folders that may be laid out like Assets.
  std::vector<std::string> asset_roots_;
  std::vector<std::string> core_names_;
  /// Empty if the core does not say, and then all are tried.
  std::vector<std::string> platforms_;
  /// For each folder that was listed, its names by their lower case.
  std::map<std::string, std::map<std::string, std::string>> listings_;
};

}  // namespace asmkit::chip32
