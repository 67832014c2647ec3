#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/draft/processor.hpp"

namespace asmkit::draft {
namespace {

std::string decimal(std::uint64_t word) { return std::to_string(word); }
std::string signed_decimal(std::uint64_t word) { return std::to_string(sign_extend(word, 32)); }

}  // namespace

std::vector<Address> Processor::call_sites(CoreIndex /*core*/) const {
  std::vector<Address> sites;
  for (const Frame& frame : cstack_.items()) sites.push_back(frame.return_to - (frame.interrupt ? 0 : 1));
  std::ranges::reverse(sites);
  return sites;
}

std::vector<StackUse> Processor::stack_use(CoreIndex /*core*/) const {
  return {{"dstack", dstack_.depth, core0::dstack_limit},
          {"cstack", cstack_.depth, core0::cstack_limit},
          {"tstack", tstack_.depth, tstack_limit},
          {"lstack", lstack_.depth, core0::lstack_limit}};
}

Machine::Disassembled Processor::instruction_at(CoreIndex core, Address address) const {
  const auto opcode = static_cast<std::uint8_t>(cell(core, Memory::Program, address).value_or(0));
  const Row* row = row_of(opcode);
  if (address >= image_->cells(Memory::Program)) return {"(no program)"};
  if (row == nullptr) return {fmt::format("%octets 0x{:02X}", opcode)};
  return {std::string(mnemonic(opcode)), 1, std::nullopt,
          (row->id >= Id::Jc && row->id <= Id::Jno) || (row->id >= Id::Jeq && row->id <= Id::Lequ)};
}

std::optional<std::uint64_t> Processor::cell(CoreIndex /*core*/, Memory which, Address address) const {
  if (address >= (which == Memory::Data ? data_.size() : image_->cells(which))) return std::nullopt;
  return which == Memory::Data ? data_[address] : image_->cell(which, address);
}

std::optional<std::int64_t> Processor::read_register(CoreIndex /*core*/, std::string_view name) const {
  if (name == "pc") return pc_;
  if (name == "steps") return steps();
  if (name == "depth") return dstack_.depth;
  if (name == "carry") return carry_;
  if (name == "overflow") return overflow_;
  if (name == "i0") return lstack_.top().index;
  if (name == "top" && !dstack_.empty()) return sign_extend(top(), 32);
  if (name.size() == 3 && name.starts_with("cv") && digit_value(name[2]) < core0::conveyor_slots)
    return sign_extend(conveyors_[in_handler_ ? 1 : 0].at(digit_value(name[2])).value, 32);
  if (name.size() == 3 && name.starts_with("dc") && digit_value(name[2]) < dc_.size())
    return dc_[digit_value(name[2])].address;
  return std::nullopt;
}

std::span<const std::string_view> Processor::view_names() const {
  static constexpr auto names =
      std::to_array<std::string_view>({"stack", "tstack", "loops", "conveyor", "counters", "registers"});
  return names;
}

std::string Processor::view(CoreIndex core, std::string_view name) const {
  if (name == "stack") return fmt::format("dstack: {}\n", operands(core));
  if (name == "tstack") return fmt::format("tstack: {}\n", joined(tstack_.items(), " ", signed_decimal));
  if (name == "loops") {
    return fmt::format("lstack: {}\n", joined(lstack_.items(), ", ", [](const Loop& loop) {
                         return fmt::format("0x{:04x}..0x{:04x} index {} of {}", loop.first, loop.end,
                                            loop.index, loop.count);
                       }));
  }
  if (name == "counters") {
    return fmt::format("dc: {}\n", joined(dc_, " ", [](const Counter& dc) {
                         return fmt::format("0x{:04x}{}", dc.address, dc.backwards ? " (backwards)" : "");
                       }));
  }
  std::string text;
  if (name == "conveyor") {
    for (std::size_t age = 0; age < core0::conveyor_slots; ++age)
      text += fmt::format("cv{:X}  {}\n", age, signed_decimal(conveyors_[in_handler_ ? 1 : 0].at(age).value));
    return text;
  }
  for (const std::string_view part : {"stack", "tstack", "loops", "counters"}) text += view(core, part);
  return text + fmt::format("calls {}  carry {:d}  overflow {:d}\n", cstack_.depth, carry_, overflow_);
}

std::string Processor::operands(CoreIndex /*core*/) const {
  return joined(dstack_.items(), " ", signed_decimal);
}

std::string Processor::state_json(StopKind kind) const {
  std::vector<std::string> changed;
  for (Address address = 0; address < data_.size(); ++address) {
    const std::uint64_t loaded =
        address < image_->cells(Memory::Data) ? image_->cell(Memory::Data, address) : 0;
    if (data_[address] != loaded) changed.push_back(fmt::format("\"{}\":{}", address, data_[address]));
  }
  return fmt::format(
      R"({{"stop":"{}","steps":{},"pc":{},"carry":{:d},"overflow":{:d},"dstack":[{}],"tstack":[{}],"dc":[{}],"memory":{{{}}}}})"
      "\n",
      name_of(kind), steps(), pc_, carry_, overflow_, joined(dstack_.items(), ",", decimal),
      joined(tstack_.items(), ",", decimal),
      joined(dc_, ",", [](const Counter& dc) { return decimal(dc.address); }),
      joined(changed, ",", std::identity{}));
}

}  // namespace asmkit::draft
