#pragma once

#include <map>

#include "emu/chip32/slot_list.hpp"

/// The data slots, through which a loader reads files, and what the command line puts in them.
namespace asmkit::chip32 {

struct SlotFile {
  std::string path;
  std::uint64_t size = 0;
  /// Null for an asset that is too large to hold, which is no obstacle unless the loader reads it.
  std::shared_ptr<const std::string> content{};
  /// data.json names it, so it is there whichever game is picked.
  bool is_fixed = false;
  bool is_instance = false;
};

/// A file that data.json or an instance file names, and that was not found.
struct MissingFile {
  std::string name;
  SourceRange place;
  std::vector<std::string> folders_tried;
};

/// What a slot is given before a run.
struct Filling {
  std::uint32_t slot = 0;
  std::optional<SlotFile> file{};
  std::optional<MissingFile> missing{};
};

struct DataSlot {
  SlotEntry entry;
  bool in_data_json = false;
  std::optional<SlotFile> file;
  std::optional<MissingFile> missing;
  // What the loader has done with that file.
  bool sent = false;
  /// The last run, counted from 0, in which `core` wiped what had been sent.
  std::optional<std::size_t> wiped_in_run;
  std::uint64_t octets_read = 0;
  // As the loader has adjusted them in this run.
  std::uint32_t address = 0;
  std::uint32_t offset = 0;
  std::optional<std::uint32_t> size;
};

struct Reload {
  std::uint32_t slot = 0;
  std::vector<Filling> fillings{};
};

struct Slots {
  std::map<std::uint32_t, DataSlot> by_id;
  /// The slot in r0 at the start.
  std::optional<std::uint32_t> picked;
  std::vector<Reload> reloads;
  /// About values in the JSON files that were ignored.
  std::vector<Notice> ignored;

  void fill(const std::vector<Filling>& fillings);
};

/// Obeys the flags that are about slots, and reads every file that any run will have. Throws Failure.
Slots read_slots(const MachineOptions& options);

}  // namespace asmkit::chip32
