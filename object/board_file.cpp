#include "object/board_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "object/toml_reader.hpp"

namespace asmkit {
namespace {

constexpr std::int64_t fastest_clock_hz = 1'000'000'000'000;
/// A start bit, eight bits and a stop bit.
constexpr std::int64_t bits_per_uart_octet = 10;

struct DeviceKind {
  std::string_view name;
  DeviceType type;
  /// What it takes besides `type` and `name`.
  std::string_view key{};
};

constexpr auto device_kinds = std::to_array<DeviceKind>({{"uart", DeviceType::Uart, "baud"},
                                                         {"timer", DeviceType::Timer, "period"},
                                                         {"port", DeviceType::Port, "events"},
                                                         {"exit", DeviceType::Exit},
                                                         {"coprocessor", DeviceType::Coprocessor}});
constexpr auto board_keys = std::to_array<std::string_view>({"clock", "program-size", "data-size", "bus"});
constexpr auto device_keys = std::to_array<std::string_view>({"type", "name", "baud", "period", "events"});
constexpr std::string_view only_by_flag = "a board file never starts a program; --device BUS=COMMAND does";

class BoardReader : TomlReader {
 public:
  BoardReader(Diagnostics& diagnostics, bool lines_were_lost)
      : TomlReader(diagnostics), lines_were_lost_(lines_were_lost) {}

  BoardFile read(const TomlValue& root) {
    for (const TomlValue& member : root.items) read_setting(member);
    if (const TomlValue* buses = root.find("bus")) read_buses(*buses);
    // A default device stays, unless its bus is taken or its type was put elsewhere.
    for (const auto& [bus, device] : result_.board.buses) {
      if (!types_named_.contains(device.type)) devices_.try_emplace(bus, device);
    }
    result_.board.buses = std::move(devices_);
    return std::move(result_);
  }

 private:
  std::optional<std::uint64_t> number(const TomlValue& value, std::string_view what, std::int64_t least,
                                      std::int64_t most) {
    if (!expect(value, TomlValue::Kind::Integer, what, "an integer")) return std::nullopt;
    if (value.integer >= least && value.integer <= most) return static_cast<std::uint64_t>(value.integer);
    diagnostics().error(
        ErrorCode::OutOfRange, value.range,
        most == INT64_MAX ? fmt::format("{} cannot be negative", what)
                          : fmt::format("{} {} is out of range ({}..{})", what, value.integer, least, most));
    return std::nullopt;
  }

  void read_setting(const TomlValue& member) {
    constexpr auto most_octets = static_cast<std::int64_t>(limits::image_octets);
    Board& board = result_.board;
    if (member.key == "clock") {
      board.clock_hz = number(member, member.key, 1, fastest_clock_hz).value_or(fastest_clock_hz);
    } else if (member.key == "program-size") {
      board.sizes.program = number(member, member.key, 1, most_octets);
    } else if (member.key == "data-size") {
      board.sizes.data = number(member, member.key, 1, most_octets / 4);
    } else if (std::ranges::count(device_keys, member.key) > 0) {
      unknown_key(member).hint("a device's keys go below a line such as [bus.4]");
    } else if (member.key != "bus") {
      unknown_key(member).hint(choices_for(member.key, board_keys, std::identity{}));
    }
  }

  void read_buses(const TomlValue& buses) {
    if (!expect(buses, TomlValue::Kind::Table, "each bus", "a table with its number, such as [bus.4]"))
      return;
    std::map<std::uint64_t, SourceRange> seen;
    for (const TomlValue& entry : buses.items) {
      if (!result_.first_bus) result_.first_bus = entry.key_range;
      const std::optional<std::uint64_t> bus = parse_unsigned(entry.key);
      const bool is_bus = bus && *bus < most_buses;
      if (!is_bus) {
        diagnostics().error(ErrorCode::OutOfRange, entry.key_range,
                            fmt::format("{} is not a bus number (0..{})", quote(entry.key), most_buses - 1));
        if (entry.kind != TomlValue::Kind::Table) continue;
      } else if (const auto [first, fresh] = seen.emplace(*bus, entry.key_range); !fresh) {
        diagnostics()
            .error(ErrorCode::Redefined, entry.key_range, fmt::format("bus {} is given twice", *bus))
            .note(first->second, "the first is here");
      }
      std::optional<DeviceSettings> device = read_device(entry);
      if (!device || !is_bus) continue;
      types_named_.insert(device->type);
      devices_.try_emplace(static_cast<BusNumber>(*bus), std::move(*device));
    }
  }

  const DeviceKind* read_type(const TomlValue& entry) {
    const TomlValue* type = entry.find("type");
    if (type == nullptr) {
      if (!lines_were_lost_) {
        diagnostics()
            .error(ErrorCode::Arguments, entry.key_range, "this bus needs a type")
            .hint(choices_for("", device_kinds, &DeviceKind::name));
      }
      return nullptr;
    }
    if (!expect(*type, TomlValue::Kind::String, "type", "a string")) return nullptr;
    for (const DeviceKind& kind : device_kinds) {
      if (kind.name == type->string) return &kind;
    }
    diagnostics()
        .error(ErrorCode::UnknownWord, type->range, "unknown type of device " + quote(type->string))
        .hint(type->string == "process" ? std::string(only_by_flag)
                                        : choices_for(type->string, device_kinds, &DeviceKind::name));
    return nullptr;
  }

  std::optional<DeviceSettings> read_device(const TomlValue& entry) {
    if (!expect(entry, TomlValue::Kind::Table, "a bus", "a table with a type")) return std::nullopt;
    const DeviceKind* kind = read_type(entry);
    DeviceSettings device;
    for (const TomlValue& member : entry.items) {
      const auto* owner = std::find_if(device_kinds.begin(), device_kinds.end(), [&](const DeviceKind& each) {
        return !each.key.empty() && each.key == member.key;
      });
      if (owner != device_kinds.end() && kind != nullptr && owner != kind) {
        diagnostics().error(ErrorCode::Misplaced, member.key_range,
                            fmt::format("{} is for a {}, and this device's type is {}", quote(member.key),
                                        owner->name, kind->name));
      } else {
        read_device_setting(member, device);
      }
    }
    if (kind == nullptr) return std::nullopt;
    device.type = kind->type;
    return device;
  }

  void read_device_setting(const TomlValue& member, DeviceSettings& device) {
    if (member.key == "name") {
      read_name(member, device);
    } else if (member.key == "baud") {
      // An octet must take a cycle at least.
      device.baud = number(member, member.key, 1,
                           bits_per_uart_octet * static_cast<std::int64_t>(result_.board.clock_hz));
    } else if (member.key == "period") {
      device.period = number(member, member.key, 0, INT64_MAX).value_or(0);
    } else if (member.key == "events") {
      read_events(member, device.events);
    } else if (member.key == "command") {
      unknown_key(member).hint(std::string(only_by_flag));
    } else if (std::ranges::count(board_keys, member.key) > 0) {
      unknown_key(member).hint("the board's own keys go above the first [bus.N]");
    } else if (member.key != "type") {
      unknown_key(member).hint(choices_for(member.key, device_keys, std::identity{}));
    }
  }

  void read_name(const TomlValue& name, DeviceSettings& device) {
    if (expect(name, TomlValue::Kind::String, "name", "a string")) device.name = name.string;
  }

  void read_events(const TomlValue& list, std::vector<TimedWord>& events) {
    constexpr std::string_view pair = "a pair [cycle, word]";
    if (!expect(list, TomlValue::Kind::Array, "events", "a list such as [[2500, 1], [9000, 0]]")) return;
    for (const TomlValue& event : list.items) {
      if (diagnostics().full()) return;
      if (!expect(event, TomlValue::Kind::Array, "an event", pair)) continue;
      if (event.items.size() != 2) {
        diagnostics().error(ErrorCode::Arguments, event.range, fmt::format("an event must be {}", pair));
        continue;
      }
      const std::optional<Cycle> cycle = number(event.items[0], "a cycle", 0, INT64_MAX);
      const std::optional<std::uint64_t> word = number(event.items[1], "a word", INT64_MIN, INT64_MAX);
      if (!cycle || !word) continue;
      if (!events.empty() && *cycle < events.back().cycle) {
        diagnostics().error(ErrorCode::Misplaced, event.items[0].range,
                            fmt::format("events must be in order of time, and cycle {} follows {}", *cycle,
                                        events.back().cycle));
      }
      const std::int64_t value = event.items[1].integer;
      if (!result_.first_wide_word && (value < INT32_MIN || value > std::int64_t{UINT32_MAX}))
        result_.first_wide_word = event.items[1].range;
      events.push_back({*cycle, *word});
    }
  }

  /// To syntax errors, so a missing key may be no mistake of its own.
  bool lines_were_lost_;
  BoardFile result_;
  std::map<BusNumber, DeviceSettings> devices_;
  std::set<DeviceType> types_named_;
};

}  // namespace

BoardFile read_board_file(FileId file, Sources& sources, Diagnostics& diagnostics) {
  const std::size_t errors_before = diagnostics.error_count();
  const TomlValue root = parse_toml(file, sources, diagnostics);
  return BoardReader(diagnostics, diagnostics.error_count() > errors_before).read(root);
}

}  // namespace asmkit
