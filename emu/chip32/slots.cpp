#include "emu/chip32/slots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/asset_finder.hpp"
#include "emu/settings.hpp"

namespace asmkit::chip32 {
namespace {

class SlotReader {
 public:
  explicit SlotReader(const MachineOptions& options)
      : options_(options), files_(*options.files), finder_(files_, *options.sources) {}

  Slots read() && {
    for (const std::string& folder : values_of("--assets")) finder_.add_folder(files_.with_slashes(folder));
    std::vector<SlotList> instances = read_data_json();
    for (const std::string& path : values_of("--instance")) instances.push_back(read_instance(path));
    for (const auto& [id, each] : slots_.by_id) {
      if (!each.entry.filename.empty()) fixed_[id] = find_asset(each.entry, nullptr);
    }
    fill_for_first_run(instances);
    for (const std::string& text : values_of("--reload")) slots_.reloads.push_back(plan_reload(text));
    check_ids_and_pick();
    return std::move(slots_);
  }

 private:
  [[nodiscard]] std::vector<std::string> values_of(std::string_view flag) const {
    std::vector<std::string> values;
    for (const auto& [name, value] : options_.settings) {
      if (name == flag) values.push_back(value);
    }
    return values;
  }

  static std::uint32_t id_in(std::string_view flag, std::string_view text) {
    const std::string_view digits = flag == "--pick" ? text : text.substr(0, text.find('='));
    return static_cast<std::uint32_t>(setting_number(flag, digits, UINT16_MAX));
  }

  DataSlot& slot(std::uint32_t id) {
    DataSlot& found = slots_.by_id[id];
    found.entry.id = id;
    return found;
  }

  SlotList parse(const std::string& path, std::string content) {
    SlotList list = parse_slot_list(path, std::move(content), *options_.sources);
    if (paths_parsed_.insert(path).second)
      slots_.ignored.insert(slots_.ignored.end(), list.ignored.begin(), list.ignored.end());
    return list;
  }

  /// Returns the instance files that were given with the same flag.
  std::vector<SlotList> read_data_json() {
    std::vector<SlotList> instances;
    for (const std::string& typed : values_of("--data-json")) {
      const std::string path = files_.with_slashes(typed);
      SlotList list = parse(path, files_.read(path, limits::json_octets));
      if (list.is_instance) {
        instances.push_back(std::move(list));
        continue;
      }
      has_data_json_ = true;
      finder_.add_core(path);
      for (const SlotEntry& entry : list.entries) {
        if (!declared_.insert(entry.id).second)
          throw Failure(ErrorCode::BadFile, entry.place,
                        fmt::format("two data slots have the id {}", entry.id));
        slot(entry.id).entry = entry;
        slot(entry.id).in_data_json = true;
        if (!slots_.picked) slots_.picked = entry.id;
        if (entry.takes_instance && !instance_slot_) instance_slot_ = entry.id;
      }
    }
    return instances;
  }

  /// A name on the command line that leads to no file may be that of an asset.
  std::string locate(const SlotEntry& entry, std::string_view typed) {
    std::string path = files_.with_slashes(std::string(typed));
    if (files_.status(path).kind != FileKind::Missing || is_absolute(path)) return path;
    return finder_.find(finder_.folders_for(entry, nullptr), path).value_or(path);
  }

  SlotList read_instance(const std::string& typed) {
    const std::string path = locate(instance_slot_ ? slot(*instance_slot_).entry : SlotEntry{}, typed);
    SlotList list = parse(path, files_.read(path, limits::json_octets));
    if (!list.is_instance) {
      throw Failure(ErrorCode::BadFile, quote_path(path) + " is a core's data.json, not an instance file",
                    "give it with --data-json");
    }
    return list;
  }

  SlotFile load(const std::string& path) {
    std::shared_ptr<const std::string>& content = contents_[path];
    if (!content)
      content = std::make_shared<const std::string>(files_.read_regular(path, limits::emulated_octets));
    return {path, content->size(), content};
  }

  Filling find_asset(const SlotEntry& named, const SlotList* instance) {
    std::vector<std::string> folders = finder_.folders_for(slot(named.id).entry, instance);
    const auto path = finder_.find(folders, named.filename);
    if (!path) {
      const std::string name = join_path(instance == nullptr ? "" : instance->data_path, named.filename);
      return {named.id, std::nullopt, MissingFile{name, named.filename_place, std::move(folders)}};
    }
    try {
      const std::uint64_t size = files_.open(*path)->size();
      SlotFile file = size > limits::emulated_octets ? SlotFile{*path, size} : load(*path);
      file.is_fixed = instance == nullptr;
      return {named.id, std::move(file)};
    } catch (const Failure& failure) {
      throw failure.or_at(named.filename_place);
    }
  }

  void add_files_of(const SlotList& instance, std::vector<Filling>& fillings) {
    has_instance_ = true;
    for (const SlotEntry& entry : instance.entries) {
      if (declared_.insert(entry.id).second) slot(entry.id).entry = entry;
      if (!slots_.picked) slots_.picked = entry.id;
      if (entry.filename.empty()) continue;
      fillings.push_back(find_asset(entry, &instance));
      filled_by_instance_.insert(entry.id);
    }
  }

  /// Adds the filling. If it is an instance file, that file's fillings take the place of the last one's.
  void add(Filling filling, std::vector<Filling>& fillings) {
    std::optional<SlotFile>& file = filling.file;
    if (file && file->content && slot(filling.slot).entry.takes_instance &&
        looks_like_instance(*file->content)) {
      file->is_instance = true;
      for (const std::uint32_t id : std::exchange(filled_by_instance_, {}))
        fillings.push_back(fixed_.contains(id) ? fixed_[id] : Filling{id});
      add_files_of(parse(file->path, *file->content), fillings);
    }
    fillings.push_back(std::move(filling));
  }

  Filling filling_from(std::string_view flag, std::string_view text) {
    const std::string_view path = setting_pair(flag, text).second;
    const std::uint32_t id = id_in(flag, text);
    return {id, load(locate(slot(id).entry, path))};
  }

  /// `--slot` beats an instance file, which beats data.json.
  void fill_for_first_run(const std::vector<SlotList>& instances) {
    std::map<std::uint32_t, Filling> chosen;
    for (const std::string& text : values_of("--slot")) {
      Filling filling = filling_from("--slot", text);
      chosen[filling.slot] = std::move(filling);
    }
    std::vector<Filling> fillings;
    for (const auto& [id, filling] : fixed_) fillings.push_back(filling);
    if (instance_slot_ && fixed_.contains(*instance_slot_) && !chosen.contains(*instance_slot_) &&
        instances.empty())
      add(fixed_[*instance_slot_], fillings);
    for (const SlotList& instance : instances) {
      add_files_of(instance, fillings);
      if (!instance_slot_ || filled_by_instance_.contains(*instance_slot_)) continue;
      // An instance file may come from a pipe, which cannot be read again.
      SlotFile file = files_.is_stream(instance.path)
                          ? SlotFile{instance.path, 0, std::make_shared<const std::string>()}
                          : load(instance.path);
      file.is_instance = true;
      fillings.push_back({*instance_slot_, std::move(file)});
    }
    std::vector<Filling> plain;
    for (const auto& [id, filling] : chosen) add(filling, slot(id).entry.takes_instance ? fillings : plain);
    slots_.fill(fillings);
    slots_.fill(plain);
    for (const Filling& filling : plain) filled_by_instance_.erase(filling.slot);
  }

  Reload plan_reload(std::string_view text) {
    Reload reload{slot(id_in("--reload", text)).entry.id};
    if (text.find('=') != std::string_view::npos) add(filling_from("--reload", text), reload.fillings);
    return reload;
  }

  /// Comes last, as any instance file on the command line may declare an id.
  void check_ids_and_pick() {
    // Without the instance file that a core takes, there is no telling which ids it has.
    const bool all_are_declared = has_data_json_ && (has_instance_ || !instance_slot_);
    for (const auto& [flag, text] : options_.settings) {
      if (flag != "--slot" && flag != "--reload" && flag != "--pick") continue;
      const std::uint32_t id = slot(id_in(flag, text)).entry.id;
      if (all_are_declared && !declared_.contains(id)) {
        const std::string ids =
            joined(declared_, ", ", [](std::uint32_t each) { return std::to_string(each); });
        if (has_instance_) {
          throw Failure(ErrorCode::Usage,
                        fmt::format("{}: neither data.json nor an instance file has slot {}", flag, id),
                        "they have " + (ids.empty() ? "none" : ids));
        }
        throw Failure(
            ErrorCode::Usage, fmt::format("{}: data.json has no slot {}", flag, id),
            "it has " + (ids.empty() ? "none" : ids) + "; if an instance file has it, add --instance FILE");
      }
      if (flag == "--pick" || !slots_.picked) slots_.picked = id;
    }
  }

  const MachineOptions& options_;
  FileSystem& files_;
  AssetFinder finder_;
  Slots slots_;
  bool has_data_json_ = false;
  bool has_instance_ = false;
  /// The first slot of data.json that takes an instance file.
  std::optional<std::uint32_t> instance_slot_;
  /// The ids in all the JSON files.
  std::set<std::uint32_t> declared_;
  /// What data.json itself puts in slots.
  std::map<std::uint32_t, Filling> fixed_;
  std::set<std::uint32_t> filled_by_instance_;
  std::set<std::string> paths_parsed_;
  /// By path, as several slots and runs may have one file.
  std::map<std::string, std::shared_ptr<const std::string>> contents_;
};

}  // namespace

void Slots::fill(const std::vector<Filling>& fillings) {
  for (const Filling& filling : fillings) {
    DataSlot& slot = by_id[filling.slot];
    slot.file = filling.file;
    slot.missing = filling.missing;
    slot.sent = false;
    slot.wiped_in_run.reset();
    slot.octets_read = 0;
  }
}

Slots read_slots(const MachineOptions& options) {
  return options.settings.empty() ? Slots{} : SlotReader(options).read();
}

}  // namespace asmkit::chip32
