#include "tools/dap/memory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "tools/protocol/base64.hpp"

namespace asmkit::dap {
namespace {

constexpr std::int64_t most_octets_read = 1 << 20;
constexpr std::int64_t most_instructions_listed = 10'000;
constexpr std::string_view data_mark = "data:";

CoreIndex core_numbered(std::uint64_t number, const Debuggee& debuggee) {
  if (number >= debuggee.machine().core_count())
    throw Failure(ErrorCode::Usage, fmt::format("there is no core {}", number));
  return static_cast<CoreIndex>(number);
}

/// One memory as the editor sees it: a row of octets, with each cell's lowest first.
class OctetView {
 public:
  OctetView(const Debuggee& debuggee, const Json& arguments)
      : place(MemoryPlace::parse(text_argument(arguments, "memoryReference"), debuggee)),
        width(static_cast<std::int64_t>(debuggee.inspector().image().isa->cell_octets(place.memory))),
        first(static_cast<std::int64_t>(place.address) * width + number_argument(arguments, "offset")),
        machine_(debuggee.machine()) {}

  [[nodiscard]] std::optional<std::uint64_t> cell_of(std::int64_t octet) const {
    return octet < 0 ? std::nullopt : machine_.cell(place.core, place.memory, address_of(octet));
  }
  [[nodiscard]] Address address_of(std::int64_t octet) const { return static_cast<Address>(octet / width); }
  [[nodiscard]] std::int64_t shift_of(std::int64_t octet) const { return 8 * (octet % width); }

  const MemoryPlace place;
  const std::int64_t width;
  /// The octet that the request begins at.
  const std::int64_t first;

 private:
  const Machine& machine_;
};

/// Addresses below 0 stand for the empty rows that the editor expects above the start of the memory.
std::int64_t next_instruction(const Machine& machine, CoreIndex core, std::int64_t at) {
  if (at < 0 || !machine.cell(core, Memory::Program, static_cast<Address>(at))) return at + 1;
  return at + static_cast<std::int64_t>(machine.instruction_at(core, static_cast<Address>(at)).size);
}

/// Instructions differ in length, so they can only be read forwards. A reading that begins well before `at`
/// soon falls into step with them, and the line table says where to begin if there is one.
std::vector<std::int64_t> instructions_before(const Debuggee& debuggee, CoreIndex core, std::int64_t at,
                                              std::int64_t count) {
  constexpr std::int64_t longest_instruction = 16;
  std::int64_t from = at - count * longest_instruction;
  if (from > 0)
    from = static_cast<std::int64_t>(
        debuggee.inspector().start_of_instruction(debuggee.machine(), core, static_cast<Address>(from)));
  std::vector<std::int64_t> starts;
  for (; from < at; from = next_instruction(debuggee.machine(), core, from)) starts.push_back(from);
  // Where the instructions were longer still, the first row is repeated.
  while (std::ssize(starts) < count) starts.insert(starts.begin(), starts.front());
  starts.erase(starts.begin(), starts.end() - static_cast<std::ptrdiff_t>(count));
  return starts;
}

Json instruction_row(Debuggee& debuggee, CoreIndex core, std::int64_t at) {
  const Machine& machine = debuggee.machine();
  const auto address = static_cast<Address>(at);
  Json row = {{"address", at < 0 ? "-1" : fmt::format("0x{:04x}", at)}};
  if (at < 0 || !machine.cell(core, Memory::Program, address)) {
    row.update({{"instruction", ""}, {"presentationHint", "invalid"}});
    return row;
  }
  const Inspector& inspector = debuggee.inspector();
  const std::size_t digits = 2 * inspector.image().isa->cell_octets(Memory::Program);
  std::string cells;
  for (Address i = 0, size = machine.instruction_at(core, address).size; i < size; ++i)
    cells += fmt::format("{:0{}x} ", machine.cell(core, Memory::Program, address + i).value_or(0), digits);
  row.update(
      {{"instruction", inspector.instruction(machine, core, address)}, {"instructionBytes", trim(cells)}});
  const std::string label = inspector.label(machine, core, address);
  if (!label.empty() && label.find('+') == std::string::npos) row["symbol"] = label;
  if (const Json position = debuggee.position_of(core, address); !position.empty())
    row.update({{"location", position["source"]}, {"line", position["line"]}});
  return row;
}

}  // namespace

MemoryPlace MemoryPlace::parse(std::string_view reference, const Debuggee& debuggee) {
  MemoryPlace place;
  std::string_view rest = reference;
  if (const std::size_t colon = rest.find(':'); colon != std::string_view::npos) {
    if (const auto core = parse_digits(rest.substr(0, colon), 10)) {
      place.core = core_numbered(*core, debuggee);
      rest.remove_prefix(colon + 1);
    }
  }
  if (rest.starts_with(data_mark)) {
    place.memory = Memory::Data;
    rest.remove_prefix(data_mark.size());
  }
  const std::optional<std::uint64_t> address = parse_unsigned(rest);
  if (!address || *address > UINT32_MAX)
    throw Failure(ErrorCode::Usage, quote(reference) + " is no place in memory", "write 0x12 or data:0x12");
  place.address = *address;
  return place;
}

std::string MemoryPlace::reference() const {
  return fmt::format("{}{}0x{:04x}", core == 0 ? "" : fmt::format("{}:", core),
                     memory == Memory::Data ? data_mark : "", address);
}

WatchedValue WatchedValue::from_id(const std::string& id, const Debuggee& debuggee) {
  const std::size_t at = id.rfind('@');
  const auto core = at == std::string::npos ? std::nullopt : parse_digits(id.substr(at + 1), 10);
  if (!core) return {0, id};
  return {core_numbered(*core, debuggee), id.substr(0, at)};
}

std::string WatchedValue::id() const {
  return core == 0 ? expression : fmt::format("{}@{}", expression, core);
}

Json read_memory(Debuggee& debuggee, const Json& arguments) {
  const OctetView view(debuggee, arguments);
  const std::int64_t count =
      std::clamp<std::int64_t>(number_argument(arguments, "count"), 0, most_octets_read);
  std::string octets;
  for (std::int64_t at = view.first; at < view.first + count; ++at) {
    const std::optional<std::uint64_t> cell = view.cell_of(at);
    if (!cell) break;
    octets += static_cast<char>(*cell >> view.shift_of(at));
  }
  return {{"address", fmt::format("0x{:04x}", std::max<std::int64_t>(view.first, 0))},
          {"data", to_base64(octets)},
          {"unreadableBytes", count - std::ssize(octets)}};
}

Json write_memory(Debuggee& debuggee, const Json& arguments) {
  const OctetView view(debuggee, arguments);
  const std::optional<std::string> octets = from_base64(text_argument(arguments, "data"));
  if (!octets) throw Failure(ErrorCode::Usage, "'data' must be in base 64");
  std::map<Address, std::uint64_t> cells;
  std::int64_t at = view.first;
  for (const char octet : *octets) {
    const std::optional<std::uint64_t> old = view.cell_of(at);
    if (!old) throw Failure(ErrorCode::OutOfRange, "that address is outside the memory");
    std::uint64_t& cell = cells.try_emplace(view.address_of(at), *old).first->second;
    const std::int64_t shift = view.shift_of(at++);
    cell = (cell & ~(std::uint64_t{UINT8_MAX} << shift)) | std::uint64_t{static_cast<std::uint8_t>(octet)}
                                                               << shift;
  }
  debuggee.debugger().timeline().change("a write to memory", [place = view.place, cells](Machine& machine) {
    for (const auto& [address, cell] : cells) machine.write_cell(place.core, place.memory, address, cell);
  });
  return {{"bytesWritten", octets->size()}};
}

Json disassemble(Debuggee& debuggee, const Json& arguments) {
  const MemoryPlace place = MemoryPlace::parse(text_argument(arguments, "memoryReference"), debuggee);
  const std::int64_t skip = number_argument(arguments, "instructionOffset");
  const std::int64_t count = number_argument(arguments, "instructionCount");
  if (count < 0 || std::max(count, std::abs(skip)) > most_instructions_listed)
    throw Failure(ErrorCode::OutOfRange,
                  fmt::format("up to {} instructions are listed at a time", most_instructions_listed));
  std::int64_t at = static_cast<std::int64_t>(place.address) + number_argument(arguments, "offset");
  std::vector<std::int64_t> starts =
      instructions_before(debuggee, place.core, at, std::max<std::int64_t>(-skip, 0));
  for (std::int64_t index = 0; index < skip + count; ++index) {
    if (index >= skip) starts.push_back(at);
    at = next_instruction(debuggee.machine(), place.core, at);
  }
  starts.resize(static_cast<std::size_t>(count));
  Json rows = Json::array();
  for (const std::int64_t start : starts) rows.push_back(instruction_row(debuggee, place.core, start));
  return {{"instructions", std::move(rows)}};
}

}  // namespace asmkit::dap
