#include "emu/core0/views.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "emu/core0/buses.hpp"

namespace asmkit::core0 {
namespace {

std::string or_empty(const std::string& text) { return text.empty() ? "empty" : text; }
std::string hex_address(Address address) { return fmt::format("0x{:04x}", address); }
std::string both_ways(const Shape& shape, Word word) {
  return fmt::format("0x{:0{}x}  {}", word, shape.word_bits / 4, shape.as_signed(word));
}

std::string loop_line(const Loop& loop) {
  return fmt::format("0x{:04x}..0x{:04x} index {} of {}", loop.first, loop.end, loop.index,
                     loop.count == 0 ? "endless" : std::to_string(loop.count));
}

std::string slot_line(const Shape& shape, const Slot& slot) {
  if (slot.state == Slot::State::Ready) return both_ways(shape, slot.value);
  if (slot.state == Slot::State::Empty) return "empty";
  return fmt::format("{} {}", slot.state == Slot::State::Awaited ? "awaited from bus" : "raises fault",
                     slot.value);
}

std::string flags_line(const Registers& r) {
  return fmt::format("carry {:d}  overflow {:d}  interrupted {:d}", r.carry, r.overflow, r.interrupted);
}

std::string buses_view(const System& system, const Core& core) {
  const Registers& r = core.registers;
  std::string text = fmt::format("selected: {}\nenabled: {}\n", describe_buses(system, r.selected),
                                 describe_buses(system, r.enabled));
  for (unsigned bus = 0; bus < bus_count; ++bus) {
    if ((r.enabled & mask_of(bus)) != 0)
      text += fmt::format("handler of bus {}: 0x{:04x}\n", bus, r.handlers[bus]);
  }
  return text +
         fmt::format("permission 0x{:x}  address 0x{:x}\n", core.identity.permission, core.identity.address);
}

std::string json_fields(const Core& core, const Image* loaded) {
  const Registers& r = core.registers;
  const auto decimal = [](Word word) { return std::to_string(word); };
  std::string memory;
  const Address loaded_cells = loaded == nullptr ? 0 : loaded->cells(Memory::Data);
  for (Address address = 0; address < core.data.size(); ++address) {
    if (core.data[address] == (address < loaded_cells ? loaded->cell(Memory::Data, address) : 0)) continue;
    memory += fmt::format("{}\"{}\":{}", memory.empty() ? "" : ",", address, core.data[address]);
  }
  return fmt::format(R"("pc":{},"carry":{:d},"overflow":{:d},"dstack":[{}],"dc":[{}],"memory":{{{}}})", r.pc,
                     r.carry, r.overflow, joined(r.dstack.items(), ",", decimal), joined(r.dc, ",", decimal),
                     memory);
}

}  // namespace

std::string dstack_line(const Shape& shape, const Registers& registers) {
  return joined(registers.dstack.items(), " ",
                [&shape](Word word) { return std::to_string(shape.as_signed(word)); });
}

std::string summary(const Shape& shape, const Registers& registers) {
  return fmt::format("dstack: {}\ncstack: {}\nastack: {}\nlstack: {}\ndc: {}  {}\n",
                     or_empty(dstack_line(shape, registers)),
                     or_empty(joined(registers.cstack.items(), " ",
                                     [](const Frame& frame) { return hex_address(frame.return_to); })),
                     or_empty(joined(registers.astack.items(), " ", hex_address)),
                     or_empty(joined(registers.lstack.items(), ", ", loop_line)),
                     joined(registers.dc, " ", hex_address), flags_line(registers));
}

std::string view(const System& system, const Core& core, std::string_view name) {
  const Registers& r = core.registers;
  const Shape& shape = system.shape;
  const auto rows = [name](std::size_t count, auto row) {
    std::string text;
    for (std::size_t i = 0; i < count; ++i) text += row(i) + '\n';
    return count > 0 ? text
                     : (name == "loops" ? "no loop is open\n" : fmt::format("the {} is empty\n", name));
  };
  if (name == "stack")
    return rows(r.dstack.depth, [&](std::size_t i) {
      return fmt::format("s{:<3} {}", i, both_ways(shape, r.dstack.top(i)));
    });
  if (name == "astack")
    return rows(r.astack.depth, [&](std::size_t i) { return hex_address(r.astack.top(i)); });
  if (name == "loops")
    return rows(r.lstack.depth,
                [&](std::size_t i) { return fmt::format("i{}  {}", i, loop_line(r.lstack.top(i))); });
  if (name == "conveyor") {
    return rows(conveyor_slots, [&](std::size_t i) {
      return fmt::format("cv{:X}  {}", i, slot_line(shape, r.context().conveyor.at(i)));
    });
  }
  if (name == "counters") {
    return rows(r.dc.size(), [&](std::size_t i) {
      return fmt::format("dc{}  0x{:04x} -> {}", i, r.dc[i], both_ways(shape, core.data[r.dc[i]]));
    });
  }
  if (name == "buses") return buses_view(system, core);
  return fmt::format("pc: 0x{:04x}  steps: {}{}\n{}", r.pc, system.steps,
                     r.in_handler ? "  in an interrupt handler" : "", summary(shape, r));
}

std::optional<std::int64_t> read_register(const System& system, const Registers& registers,
                                          std::string_view name) {
  const Registers& r = registers;
  const auto numbered = [name](std::string_view prefix, std::size_t count, unsigned base = 10) {
    const auto number =
        name.starts_with(prefix) ? parse_digits(name.substr(prefix.size()), base) : std::nullopt;
    return number && *number < count ? number : std::nullopt;
  };
  const Shape& shape = system.shape;
  if (name == "pc") return r.pc;
  if (name == "steps") return system.steps;
  if (name == "depth") return r.dstack.depth;
  if (name == "carry") return r.carry;
  if (name == "overflow") return r.overflow;
  if (name == "interrupted") return r.interrupted;
  if (name == "top" && !r.dstack.empty()) return shape.as_signed(r.dstack.top());
  if (const auto below = numbered("s", r.dstack.depth)) return shape.as_signed(r.dstack.top(*below));
  if (const auto counter = numbered("dc", r.dc.size())) return r.dc[*counter];
  if (const auto level = numbered("i", r.lstack.depth)) return r.lstack.top(*level).index;
  if (const auto age = numbered("cv", conveyor_slots, 16);
      age && r.context().conveyor.at(*age).state == Slot::State::Ready) {
    return shape.as_signed(r.context().conveyor.at(*age).value);
  }
  return std::nullopt;
}

std::string state_json(const System& system, const Image& loaded, StopKind stop) {
  std::string text = fmt::format(R"({{"stop":"{}","steps":{},{})", name_of(stop), system.steps,
                                 json_fields(system.cores[0], &loaded));
  if (system.cores.size() > 1) {
    text +=
        fmt::format(R"(,"cores":[{}])", joined(system.cores, ",", [&](const Core& core) {
                      return fmt::format(R"({{"running":{},{}}})", core.running,
                                         json_fields(core, &core == system.cores.data() ? &loaded : nullptr));
                    }));
  }
  return text + "}\n";
}

}  // namespace asmkit::core0
