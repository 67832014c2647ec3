#pragma once

#include "emu/core0/core.hpp"

/// core0's state as named values, for the debugger, traces and `--state`. See `Machine` for each function.
namespace asmkit::core0 {

inline constexpr auto view_names = std::to_array<std::string_view>(
    {"stack", "astack", "loops", "conveyor", "counters", "registers", "buses"});

inline constexpr RegisterName dstack_registers{"s", RegisterName::Kind::Series, dstack_limit, 10, "the top"};
inline constexpr RegisterName loop_registers{"i", RegisterName::Kind::Series, lstack_limit};
// core0-draft has these two as well.
inline constexpr RegisterName counter_registers{"dc", RegisterName::Kind::Series, 4};
inline constexpr RegisterName conveyor_registers{"cv", RegisterName::Kind::Series, conveyor_slots, 16};

std::span<const RegisterName> register_names();
std::optional<std::int64_t> read_register(const System& system, const Registers& r, std::string_view name);

state::Value view(const System& system, const Core& core, std::string_view name);
state::Value operands(const Shape& shape, const Registers& r);
state::Record summary(const Shape& shape, const Registers& r);
state::Record final_state(const System& system, const Image& image);

state::Record loop_record(const Loop& loop);

/// The words of `data` that differ from what was loaded. `image` is null if nothing was.
template <typename Words>
state::Cells changed_words(const Words& data, const Image* image) {
  const Address loaded = image == nullptr ? 0 : image->cells(Memory::Data);
  state::Cells changed;
  for (Address address = 0; address < data.size(); ++address) {
    const std::uint64_t at_start = address < loaded ? image->cell(Memory::Data, address) : 0;
    if (data[address] != at_start) changed.by_address.emplace_back(address, data[address]);
  }
  return changed;
}

}  // namespace asmkit::core0
