#include "emu/chip32/slot_list.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "emu/chip32/json_value.hpp"

namespace asmkit::chip32 {
namespace {

constexpr std::size_t most_slots = 32;
constexpr std::size_t most_extensions = 16;
constexpr std::size_t longest_file_name = 4096;

// The parts of a slot's `parameters`.
constexpr std::uint64_t core_specific_bit = 1U << 1;
constexpr std::uint64_t instance_bit = 1U << 4;
constexpr unsigned platform_shift = 24;

[[noreturn]] void refuse_value(SourceRange at, const std::string& message, const std::string& hint = {}) {
  throw Failure(ErrorCode::BadFile, at, message, hint);
}

std::optional<std::uint32_t> number_member(const JsonValue& object, std::string_view key,
                                           std::uint32_t most) {
  const auto value = object.member(key);
  if (!value) return std::nullopt;
  const auto number = value->number();
  if (!number || *number > most)
    refuse_value(value->range(), fmt::format("a slot's {} must be a number from 0 to {:#x}", key, most));
  return static_cast<std::uint32_t>(*number);
}

std::string path_in(const JsonValue& value, std::string_view key) {
  const auto path = value.string();
  if (!path) refuse_value(value.range(), fmt::format("{} must be a string", key));
  if (path->find('\0') != std::string::npos) refuse_value(value.range(), "a file name cannot hold a NUL");
  if (path->size() > longest_file_name)
    refuse_value(value.range(), fmt::format("{} is longer than {} octets", key, longest_file_name));
  return *path;
}

/// Reads the keys that decide only what is warned of and where files are sought. A bad one stops nothing.
void read_traits(const JsonValue& object, SlotEntry& entry, std::vector<Notice>& ignored) {
  const auto read = [&](std::string_view key, auto convert, std::string_view kind) {
    const auto value = object.member(key);
    const auto converted = value ? std::invoke(convert, *value) : std::nullopt;
    if (value && !converted) {
      ignored.push_back({.kind = Notice::Kind::Program,
                         .text = fmt::format("{} is not {}, and is ignored", key, kind),
                         .warning = Warning::IgnoredKey,
                         .place = value->range()});
    }
    return converted;
  };
  const auto number = [&](std::string_view key) {
    return read(key, &JsonValue::number, "a number").value_or(0);
  };
  const auto flag = [&](std::string_view key) {
    return read(key, &JsonValue::boolean, "true or false").value_or(false);
  };
  entry.required = flag("required");
  entry.deferred = flag("deferload");
  entry.nonvolatile = flag("nonvolatile");
  entry.size_exact = number("size_exact");
  entry.size_maximum = number("size_maximum");
  const std::uint64_t parameters = number("parameters");
  entry.core_specific = (parameters & core_specific_bit) != 0;
  entry.platform = (parameters >> platform_shift) & 3;
  entry.takes_instance = (parameters & instance_bit) != 0;
  if (const auto extensions = object.member("extensions")) {
    for (const JsonValue& each : extensions->items(most_extensions))
      entry.takes_instance = entry.takes_instance || to_lower(each.string().value_or("")) == "json";
  }
}

SlotEntry read_entry(const JsonValue& object, std::vector<Notice>& ignored) {
  if (!object.is_object()) refuse_value(object.range(), "a data slot must be an object, in braces");
  SlotEntry entry;
  entry.id = number_member(object, "id", UINT16_MAX).value_or(0);
  entry.address = number_member(object, "address", UINT32_MAX);
  const auto name = object.member("name");
  if (name) entry.name = name->string().value_or("");
  entry.place = object.member("id").value_or(name.value_or(object)).range();
  if (const auto filename = object.member("filename")) {
    entry.filename = path_in(*filename, "filename");
    entry.filename_place = filename->range();
  }
  read_traits(object, entry, ignored);
  return entry;
}

}  // namespace

std::string SlotEntry::title() const {
  return fmt::format("slot {}{}", id, name.empty() ? "" : " " + quote(name));
}

SlotList parse_slot_list(const std::string& path, std::string content, Sources& sources) {
  const JsonValue root = JsonValue::parse(add_text_file(sources, path, std::move(content)), sources);
  SlotList list{path, !root.member("data")};
  const auto body = root.member(list.is_instance ? "instance" : "data");
  if (!body || !body->is_object()) {
    refuse_value(body.value_or(root).range(), "this is neither a core's data.json nor an instance file",
                 R"(those begin with {"data": { and {"instance": {)");
  }
  if (const auto folder = body->member("data_path"); folder && list.is_instance)
    list.data_path = path_in(*folder, "data_path");
  const auto slots = body->member("data_slots");
  if (!slots) return list;
  if (!slots->is_list()) refuse_value(slots->range(), "data_slots must be a list, in brackets");
  for (const JsonValue& object : slots->items(most_slots + 1)) {
    if (list.entries.size() == most_slots)
      refuse_value(object.range(), fmt::format("there can be only {} data slots", most_slots));
    SlotEntry entry = read_entry(object, list.ignored);
    if (std::ranges::count(list.entries, entry.id, &SlotEntry::id) > 0) {
      refuse_value(entry.place, fmt::format("two data slots have the id {}", entry.id),
                   entry.id == 0 ? "a slot with no id is slot 0" : "");
    }
    list.entries.push_back(std::move(entry));
  }
  return list;
}

bool looks_like_instance(const std::string& content) {
  if (content.size() > limits::json_octets) return false;
  const std::string text = decode_text(content).text;
  const std::size_t start = text.find_first_not_of(" \t\n");
  return start != std::string::npos && text[start] == '{' && text.find(R"("instance")") != std::string::npos;
}

}  // namespace asmkit::chip32
