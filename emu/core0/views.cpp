#include "emu/core0/views.hpp"

#include <fmt/format.h>

#include "emu/core0/buses.hpp"

namespace asmkit::core0 {
namespace {

namespace layout = state::layout;

state::Integer hex_and_signed(const Shape& shape, Word word) {
  return {word, state::Integer::Notation::HexAndSigned, shape.word_bits / 4};
}

state::List signed_dstack(const Shape& shape, const Registers& r, std::string_view if_empty) {
  return state::list_of(
      r.dstack.items(), [&shape](Word word) { return state::signed_decimal(shape.as_signed(word)); },
      if_empty);
}

state::List dstack_rows(const Shape& shape, const Registers& r) {
  state::List rows{{}, "\n", "the stack is empty"};
  for (std::size_t i = 0; i < r.dstack.depth; ++i)
    rows.items.push_back({fmt::format("s{}", i), hex_and_signed(shape, r.dstack.top(i)), layout::named, 4});
  return rows;
}

state::List astack_rows(const Registers& r) {
  state::List rows{{}, "\n", "the astack is empty"};
  for (std::size_t i = 0; i < r.astack.depth; ++i)
    rows.items.push_back({{}, state::address(r.astack.top(i))});
  return rows;
}

state::List loop_rows(const Registers& r) {
  state::List rows{{}, "\n", "no loop is open"};
  for (std::size_t i = 0; i < r.lstack.depth; ++i)
    rows.items.push_back({fmt::format("i{}", i), loop_record(r.lstack.top(i)), layout::row});
  return rows;
}

state::Content slot_content(const Shape& shape, const Slot& slot) {
  if (slot.state == Slot::State::Ready) return hex_and_signed(shape, slot.value);
  if (slot.state == Slot::State::Empty) return state::Nothing{"empty"};
  const char* name = slot.state == Slot::State::Awaited ? "awaited from bus" : "raises fault";
  return state::Record{{{name, state::decimal(slot.value), layout::named}}};
}

state::List conveyor_rows(const Shape& shape, const Conveyor& conveyor) {
  state::List rows{{}, "\n"};
  for (std::size_t age = 0; age < conveyor_slots; ++age)
    rows.items.push_back({fmt::format("cv{:X}", age), slot_content(shape, conveyor.at(age)), layout::row});
  return rows;
}

state::List counter_rows(const Shape& shape, const Core& core) {
  state::List rows{{}, "\n"};
  for (const Address dc : core.registers.dc) {
    const state::Record counter{
        {{"address", state::address(dc)}, {"word", hex_and_signed(shape, core.data[dc])}}, " -> "};
    rows.items.push_back({fmt::format("dc{}", rows.items.size()), counter, layout::row});
  }
  return rows;
}

state::List bus_list(const System& system, BusMask buses) {
  state::List list{{}, ", ", "no bus at all"};
  for (unsigned bus = 0; bus < bus_count; ++bus) {
    if ((buses & mask_of(bus)) == 0) continue;
    list.items.push_back({{},
                          state::Record{{{"bus", state::decimal(bus), layout::hidden},
                                         {"device", state::text(describe_buses(system, mask_of(bus)))}}}});
  }
  return list;
}

state::Record buses_record(const System& system, const Core& core) {
  const Registers& r = core.registers;
  state::List handlers{{}, ""};
  for (unsigned bus = 0; bus < bus_count; ++bus) {
    if ((r.enabled & mask_of(bus)) == 0) continue;
    handlers.items.push_back(
        {fmt::format("bus {}", bus), state::address(r.handlers[bus]), "handler of {name}: {value}\n"});
  }
  return {{{"selected", bus_list(system, r.selected), layout::titled_line},
           {"enabled", bus_list(system, r.enabled), layout::titled_line},
           {"handlers", handlers},
           {"permission", state::hex(core.identity.permission, 1), "{name} {value}  "},
           {"address", state::hex(core.identity.address, 1), "{name} {value}\n"}}};
}

state::Record registers_record(const System& system, const Registers& r) {
  state::Record record{
      {{"pc", state::address(r.pc), "{name}: {value}  "},
       {"steps", state::decimal(system.steps), layout::titled},
       {"cycles", state::decimal(system.cycles), "  {name}: {value}"},
       {"in handler", state::Flag{r.in_handler, "  in an interrupt handler", ""}, layout::line}}};
  for (state::Value& field : summary(system.shape, r).fields) record.fields.push_back(std::move(field));
  return record;
}

/// `image` is what the core was loaded with, or null if another core started it.
void add_final_fields(state::Record& record, const Core& core, const Image* image) {
  const Registers& r = core.registers;
  record.fields.insert(record.fields.end(), {{"pc", state::decimal(r.pc)},
                                             {"carry", state::decimal(r.carry ? 1 : 0)},
                                             {"overflow", state::decimal(r.overflow ? 1 : 0)},
                                             {"dstack", state::list_of(r.dstack.items(), state::decimal)},
                                             {"dc", state::list_of(r.dc, state::decimal)}});
  record.fields.push_back({"memory", changed_words(core.data, image)});
}

state::List final_cores(const System& system, const Image& image) {
  state::List cores{{}};
  for (const Core& core : system.cores) {
    state::Record each{{{"running", state::Flag{core.running}}}};
    add_final_fields(each, core, cores.items.empty() ? &image : nullptr);
    cores.items.push_back({{}, std::move(each)});
  }
  return cores;
}

}  // namespace

std::span<const RegisterName> register_names() {
  static constexpr auto names = std::to_array<RegisterName>({{"pc"},
                                                             {"top"},
                                                             dstack_registers,
                                                             {"depth"},
                                                             counter_registers,
                                                             loop_registers,
                                                             conveyor_registers,
                                                             {"carry"},
                                                             {"overflow"},
                                                             {"interrupted"},
                                                             {"selected"},
                                                             {"steps"},
                                                             {"cycles"}});
  return names;
}

std::optional<std::int64_t> read_register(const System& system, const Registers& r, std::string_view name) {
  const Shape& shape = system.shape;
  if (name == "pc") return r.pc;
  if (name == "steps") return system.steps;
  if (name == "cycles") return system.cycles;
  if (name == "depth") return r.dstack.depth;
  if (name == "carry") return r.carry;
  if (name == "overflow") return r.overflow;
  if (name == "interrupted") return r.interrupted;
  if (name == "selected") return r.selected;
  if (name == "top" && !r.dstack.empty()) return shape.as_signed(r.dstack.top());
  if (const auto below = dstack_registers.number_in(name); below && *below < r.dstack.depth)
    return shape.as_signed(r.dstack.top(*below));
  if (const auto counter = counter_registers.number_in(name)) return r.dc[*counter];
  if (const auto level = loop_registers.number_in(name); level && *level < r.lstack.depth)
    return r.lstack.top(*level).index;
  if (const auto age = conveyor_registers.number_in(name)) {
    const Slot slot = r.context().conveyor.at(*age);
    if (slot.state == Slot::State::Ready) return shape.as_signed(slot.value);
  }
  return std::nullopt;
}

state::Record loop_record(const Loop& loop) {
  state::Record record{{{"first", state::address(loop.first)},
                        {"end", state::address(loop.end), "..{value}"},
                        {"index", state::decimal(loop.index), " {name} {value}"},
                        {"count", state::decimal(loop.count), " of {value}"}}};
  if (loop.count == 0) record.fields.back().content = state::Nothing{"endless"};
  return record;
}

state::Value view(const System& system, const Core& core, std::string_view name) {
  const Registers& r = core.registers;
  const Shape& shape = system.shape;
  const std::string title(name);
  if (core.program.empty()) return {title, state::Nothing{"this core has never been started"}, layout::line};
  if (name == "stack") return {title, dstack_rows(shape, r), layout::line};
  if (name == "astack") return {title, astack_rows(r), layout::line};
  if (name == "loops") return {title, loop_rows(r), layout::line};
  if (name == "conveyor") return {title, conveyor_rows(shape, r.context().conveyor), layout::line};
  if (name == "counters") return {title, counter_rows(shape, core), layout::line};
  if (name == "buses") return {title, buses_record(system, core)};
  return {title, registers_record(system, r)};
}

state::Value operands(const Shape& shape, const Registers& r) {
  return {"dstack", signed_dstack(shape, r, "")};
}

state::Record summary(const Shape& shape, const Registers& r) {
  const auto return_address = [](const Frame& frame) { return state::address(frame.return_to()); };
  return {{{"dstack", signed_dstack(shape, r, "empty"), layout::titled_line},
           {"cstack", state::list_of(r.cstack.items(), return_address, "empty"), layout::titled_line},
           {"astack", state::list_of(r.astack.items(), state::address, "empty"), layout::titled_line},
           {"lstack", state::list_of(r.lstack.items(), loop_record, "empty", ", "), layout::titled_line},
           {"dc", state::list_of(r.dc, state::address), "{name}: {value}  "},
           {"carry", state::Flag{r.carry}, "{name} {value}  "},
           {"overflow", state::Flag{r.overflow}, "{name} {value}  "},
           {"interrupted", state::Flag{r.interrupted}, "{name} {value}\n"}}};
}

state::Record final_state(const System& system, const Image& image) {
  state::Record record{{{"steps", state::decimal(system.steps)}}};
  add_final_fields(record, system.cores[0], &image);
  if (system.cores.size() > 1) record.fields.push_back({"cores", final_cores(system, image)});
  record.fields.push_back({"cycles", state::decimal(system.cycles)});
  system.devices.add_final_fields(record);
  return record;
}

}  // namespace asmkit::core0
