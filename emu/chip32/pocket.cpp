#include "emu/chip32/pocket.hpp"

#include <fmt/format.h>

#include "base/json.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit::chip32 {

std::uint32_t Bridge::read(std::uint32_t address) const {
  const auto page = pages_.find(address / page_octets);
  return page == pages_.end() ? 0 : (*page->second)[address % page_octets / 4];
}

void Bridge::write(std::uint32_t address, std::uint32_t word) {
  if (pages_.size() >= limits::emulated_octets / page_octets && !pages_.contains(address / page_octets)) {
    throw Stop{StopKind::Fault, 0, 0,
               fmt::format("more than {} MiB of bridge memory are in use",
                           limits::emulated_octets / limits::mebibyte)};
  }
  std::shared_ptr<Page>& page = pages_[address / page_octets];
  if (page.use_count() != 1) page = page ? std::make_shared<Page>(*page) : std::make_shared<Page>();
  (*page)[address % page_octets / 4] = word;
}

void Bridge::write(std::uint32_t address, std::string_view octets) {
  for (std::size_t at = 0; at < octets.size(); at += 4, address += 4) {
    std::uint32_t word = 0;
    for (std::size_t i = at; i < at + 4; ++i)
      word = (word << 8) | (i < octets.size() ? static_cast<std::uint8_t>(octets[i]) : 0U);
    write(address, word);
  }
}

std::string Bridge::dump(std::uint32_t address, std::uint32_t size) const {
  std::string octets;
  for (; octets.size() < size; ++address)
    octets += static_cast<char>(read(address) >> (24 - 8 * (address % 4)));
  return octets;
}

std::vector<std::pair<std::uint32_t, std::uint32_t>> Bridge::words(std::size_t most) const {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> found;
  for (const auto& [number, page] : pages_) {
    for (std::uint32_t i = 0; i < page->size() && found.size() < most; ++i) {
      if ((*page)[i] != 0) found.emplace_back(number * page_octets + 4 * i, (*page)[i]);
    }
  }
  return found;
}

static SlotFile load_slot_file(FileSystem& files, const std::string& path) {
  return {path, std::make_shared<const std::string>(files.read_regular(path, limits::emulated_octets))};
}

void Pocket::read_slots(FileSystem& files, const std::string& path, Sources& sources) {
  constexpr std::size_t most_slots = 32;
  slots_are_listed_ = true;
  const nlohmann::json root = read_json(files, path, sources);
  const auto wrong = [&path](const std::string& what) {
    return Failure(ErrorCode::BadFile, quote_path(path) + ": " + what);
  };
  if (!root.contains("data") || !root["data"].contains("data_slots") ||
      !root["data"]["data_slots"].is_array())
    throw wrong("it has no list data.data_slots");
  const nlohmann::json& list = root["data"]["data_slots"];
  if (list.size() > most_slots)
    throw wrong(fmt::format("it lists {} data slots, and there can be {}", list.size(), most_slots));
  for (std::size_t i = 0; i < list.size(); ++i) {
    const nlohmann::json& entry = list[i];
    const auto number = [&](const char* key, std::uint32_t most) {
      const nlohmann::json given = entry.contains(key) ? entry[key] : nlohmann::json();
      std::string digits = given.is_string() ? given.get<std::string>() : given.dump();
      if (digits.ends_with(".0")) digits.resize(digits.size() - 2);  // as some tools write every number
      const auto value = parse_unsigned(trim(digits));
      if (!value || *value > most)
        throw wrong(fmt::format("data_slots[{}].{} must be a number from 0 to {:#x}", i, key, most));
      return static_cast<std::uint32_t>(*value);
    };
    const std::uint32_t id = number("id", UINT16_MAX);
    if (slots.contains(id)) throw wrong(fmt::format("two data slots have the id {}", id));
    DataSlot& slot = slots[id];
    if (!picked) picked = id;
    if (entry.contains("address")) slot.listed_address = number("address", UINT32_MAX);
    if (!entry.contains("filename")) continue;
    if (!entry["filename"].is_string())
      throw wrong(fmt::format("data_slots[{}].filename must be a string", i));
    if (const std::string beside = directory_of(path) + entry["filename"].get<std::string>();
        files.identify(beside))
      slot.file = load_slot_file(files, beside);
  }
}

std::uint32_t Pocket::slot_id(std::string_view flag, std::string_view text) {
  const auto id = static_cast<std::uint32_t>(setting_number(flag, text, UINT16_MAX));
  if (slots_are_listed_ && !slots.contains(id)) {
    throw Failure(ErrorCode::Usage, fmt::format("{}: data.json has no slot {}", flag, id),
                  slots.empty() ? "it has none" : "it has " + joined(slots, ", ", [](const auto& slot) {
                                                    return std::to_string(slot.first);
                                                  }));
  }
  slots[id];
  if (!picked) picked = id;
  return id;
}

Pocket::Pocket(const MachineOptions& options) : clock(read_clock(options)) {
  for (const auto& [flag, text] : options.settings) {
    if (flag == "--data-json")
      read_slots(*options.files, options.files->with_slashes(text), *options.sources);
  }
  for (const auto& setting : options.settings) {
    const std::string_view flag = setting.first;
    const std::string_view text = setting.second;
    if (flag == "--data-json" || flag == "--clock") continue;
    const auto word = [flag](std::string_view digits, std::uint64_t most = UINT32_MAX) {
      return static_cast<std::uint32_t>(setting_number(flag, digits, most));
    };
    if (flag == "--pick") {
      picked = slot_id(flag, text);
    } else if (flag == "--reload" && text.find('=') == std::string_view::npos) {
      reloads.push_back({slot_id(flag, text), std::nullopt});
    } else if (const auto [left, right] = setting_pair(flag, text); flag == "--reload") {
      reloads.push_back({slot_id(flag, left),
                         load_slot_file(*options.files, options.files->with_slashes(std::string(right)))});
    } else if (flag == "--slot") {
      slots[slot_id(flag, left)].file =
          load_slot_file(*options.files, options.files->with_slashes(std::string(right)));
    } else if (flag == "--bridge") {
      presets.write(word(left), word(right));
    } else {
      const std::size_t comma = std::min(left.find(','), left.size());
      dumps.push_back({word(left.substr(0, comma)),
                       word(left.substr(std::min(comma + 1, left.size())), limits::emulated_octets),
                       std::string(right)});
    }
  }
}

}  // namespace asmkit::chip32
