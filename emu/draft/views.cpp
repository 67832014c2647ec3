#include <fmt/format.h>

#include <algorithm>

#include "emu/core0/views.hpp"
#include "emu/draft/processor.hpp"

// What the debugger, traces and `--state` see of the processor, and what the debugger can change.

namespace asmkit::draft {
namespace {

namespace layout = state::layout;

state::Integer signed_word(std::uint64_t word) { return state::signed_decimal(sign_extend(word, 32)); }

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
  return {std::string(mnemonic(opcode)), 1, std::nullopt, row->flow == Flow::Branch};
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
  if (const auto below = core0::dstack_registers.number_in(name); below && *below < dstack_.depth)
    return sign_extend(top(*below), 32);
  if (const auto age = core0::conveyor_registers.number_in(name))
    return sign_extend(conveyor().at(*age).value, 32);
  if (const auto counter = core0::counter_registers.number_in(name)) return dc_[*counter].address;
  return std::nullopt;
}

std::span<const RegisterName> Processor::register_names() const {
  static constexpr auto names = std::to_array<RegisterName>({{"pc"},
                                                             {"top"},
                                                             core0::dstack_registers,
                                                             {"depth"},
                                                             core0::counter_registers,
                                                             core0::conveyor_registers,
                                                             {"i0"},
                                                             {"carry"},
                                                             {"overflow"},
                                                             {"steps"}});
  return names;
}

std::span<const std::string_view> Processor::view_names() const {
  static constexpr auto names =
      std::to_array<std::string_view>({"stack", "tstack", "loops", "conveyor", "counters", "registers"});
  return names;
}

state::Value Processor::view(CoreIndex core, std::string_view name) const {
  if (name == "stack") return {"dstack", state::list_of(dstack_.items(), signed_word), layout::titled_line};
  if (name == "tstack") return {"tstack", state::list_of(tstack_.items(), signed_word), layout::titled_line};
  if (name == "loops") {
    const auto record = [](const Loop& loop) {
      return core0::loop_record({loop.first, loop.end, loop.count, loop.index});
    };
    return {"lstack", state::list_of(lstack_.items(), record, "", ", "), layout::titled_line};
  }
  if (name == "counters") {
    const auto record = [](const Counter& dc) {
      return state::Record{{{"address", state::address(dc.address)},
                            {"backwards", state::Flag{dc.backwards, " (backwards)", ""}}}};
    };
    return {"dc", state::list_of(dc_, record), layout::titled_line};
  }
  if (name == "conveyor") {
    state::List slots{{}, "\n"};
    for (std::size_t age = 0; age < core0::conveyor_slots; ++age)
      slots.items.push_back({fmt::format("cv{:X}", age), signed_word(conveyor().at(age).value), layout::row});
    return {"conveyor", slots, layout::line};
  }
  return {"registers", state::Record{{view(core, "stack"),
                                      view(core, "tstack"),
                                      view(core, "loops"),
                                      view(core, "counters"),
                                      {"calls", state::decimal(cstack_.depth), "{name} {value}  "},
                                      {"carry", state::Flag{carry_}, "{name} {value}  "},
                                      {"overflow", state::Flag{overflow_}, "{name} {value}\n"}}}};
}

state::Value Processor::operands(CoreIndex /*core*/) const {
  return {"dstack", state::list_of(dstack_.items(), signed_word)};
}

state::Record Processor::final_state() const {
  return {{{"steps", state::decimal(steps())},
           {"pc", state::decimal(pc_)},
           {"carry", state::decimal(carry_ ? 1 : 0)},
           {"overflow", state::decimal(overflow_ ? 1 : 0)},
           {"dstack", state::list_of(dstack_.items(), state::decimal)},
           {"tstack", state::list_of(tstack_.items(), state::decimal)},
           {"dc", state::list_of(dc_, [](const Counter& dc) { return state::decimal(dc.address); })},
           {"memory", core0::changed_words(data_, image_)}}};
}

void Processor::write_register(CoreIndex core, std::string_view name, std::int64_t value) {
  if (name == "pc") return jump_to(core, static_cast<Address>(value));
  const auto word = static_cast<Word>(fitted_to(32, value));
  if (name == "carry" || name == "overflow") {
    (name == "carry" ? carry_ : overflow_) = as_flag(name, value);
  } else if (const auto below = name == "top" ? 0 : core0::dstack_registers.number_in(name)) {
    if (*below >= dstack_.depth)
      refuse(fmt::format("there is no {}: the dstack holds {}", name, count_of(dstack_.depth, "word")));
    dstack_.top(*below) = word;
  } else if (name == "depth") {
    if (word > core0::dstack_limit)
      refuse(fmt::format("the dstack holds 0 to {} words", core0::dstack_limit));
    while (dstack_.depth < word) dstack_.push(0);
    dstack_.depth = word;
  } else if (const auto counter = core0::counter_registers.number_in(name)) {
    move(dc_[*counter], word);
  } else if (const auto age = core0::conveyor_registers.number_in(name)) {
    conveyor().at(*age) = {word};
  } else if (name == "i0") {
    if (lstack_.empty()) refuse("there is no i0: no loop is open");
    lstack_.top().index = word;
  } else {
    refuse(quote(name) + " cannot be changed");
  }
  retry();
}

void Processor::write_cell(CoreIndex /*core*/, Memory which, Address address, std::uint64_t value) {
  if (which == Memory::Program) refuse("core0-draft's program memory cannot be changed");
  check_is_cell(which, address);
  data_[address] = static_cast<Word>(fitted_to(32, static_cast<std::int64_t>(value)));
  retry();
}

void Processor::push_operand(CoreIndex /*core*/, std::uint64_t value) {
  if (dstack_.full()) refuse("the dstack is full");
  dstack_.push(static_cast<Word>(fitted_to(32, static_cast<std::int64_t>(value))));
  retry();
}

std::uint64_t Processor::pop_operand(CoreIndex /*core*/) {
  if (dstack_.empty()) refuse("the dstack is empty");
  retry();
  return dstack_.pop();
}

void Processor::jump_to(CoreIndex /*core*/, Address address) {
  check_is_cell(Memory::Program, address);
  pc_ = static_cast<Word>(address);
  revive();
}

void Processor::begin_call(CoreIndex core, Address address) {
  if (cstack_.full()) refuse("the cstack is full");
  const Word return_to = pc_;
  jump_to(core, address);
  push_frame(return_to, false);
}

}  // namespace asmkit::draft
