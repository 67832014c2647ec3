#pragma once

#include "emu/machine.hpp"

/// Reads the two kinds of file that list data slots: a core's data.json, and an instance file, which names
/// the files of one game.
namespace asmkit::chip32 {

struct SlotEntry {
  std::uint32_t id = 0;
  /// Unknown for a slot that only the command line names.
  SourceRange place{};
  std::string name{};
  std::optional<std::uint32_t> address{};
  /// Empty if the user picks the file.
  std::string filename{};
  SourceRange filename_place{};
  /// Each is 0 if any size will do.
  std::uint64_t size_exact = 0;
  std::uint64_t size_maximum = 0;
  bool required = false;
  /// The core asks for the data itself, once it runs.
  bool deferred = false;
  /// A saved game, which does not exist at first.
  bool nonvolatile = false;
  bool takes_instance = false;
  /// Its file belongs in the core's own folder of assets, not in `common`.
  bool core_specific = false;
  /// Which of the core's platforms has that folder.
  std::size_t platform = 0;

  /// For a message: "slot 1 'Game'".
  [[nodiscard]] std::string title() const;
};

struct SlotList {
  std::string path;
  bool is_instance = false;
  /// The folder of an instance's files, within a folder of assets.
  std::string data_path{};
  std::vector<SlotEntry> entries{};
  /// About values that could not be read, and that a run can do without.
  std::vector<Notice> ignored{};
};

/// `content` is that of the file at `path`, in any encoding. Throws Failure.
SlotList parse_slot_list(const std::string& path, std::string content, Sources& sources);
/// Whether a file is meant as an instance file, sound or not.
bool looks_like_instance(const std::string& content);

}  // namespace asmkit::chip32
