#include "emu/tml/drive.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "emu/settings.hpp"
#include "emu/state_format.hpp"
#include "emu/tml/machine.hpp"

namespace asmkit::tml {
namespace {

constexpr Word address_named(std::string_view name) {
  return std::ranges::find(predefined, name, &Predefined::name)->address;
}

/// A drive reports a mistake in a status register, and runs on.
struct StatusBit {
  Word address;
  Word mask;
};
constexpr StatusBit calls_active{address_named("SRL"), 1 << 8};
constexpr StatusBit calls_refused{address_named("SRL"), 1 << 7};
constexpr StatusBit stack_overflow{address_named("DER"), 1 << 0};
constexpr StatusBit stack_underflow{address_named("DER"), 1 << 1};
constexpr StatusBit command_error{address_named("MER"), 1 << 14};

bool satisfies(std::string_view condition, std::int64_t value) {
  if (value == 0) return condition == "EQ" || condition == "LEQ" || condition == "GEQ";
  if (value < 0) return condition == "NEQ" || condition == "LT" || condition == "LEQ";
  return condition == "NEQ" || condition == "GT" || condition == "GEQ";
}

}  // namespace

Drive::Drive(const Image& image, Console& console, const MachineOptions& options)
    : console_(&console), ip_(static_cast<Word>(isa.memories.program.origin)) {
  static_cast<void>(image.board_cells(Memory::Program));  // refuses an image that does not fit
  for (const Extent& block : image.blocks) {
    for (Address at = block.start; at < block.end(); ++at)
      store(Memory::Program, static_cast<Word>(at), false,
            static_cast<std::int64_t>(image.cell(Memory::Program, at)));
  }
  declare_variables(image.debug);
  for (const auto& [flag, text] : options.settings) {
    if (flag == "--set") preset(flag, text);
    if (flag == "--stack-depth") stack_words_ = setting_number(flag, text, space_words);
  }
}

/// A variable has a symbol with its type in its name, such as "long sum". One that was given an address in
/// the source is a constant with such a name.
void Drive::declare_variables(const DebugInfo& debug) {
  const auto declare = [this](std::string_view typed_name, Word address) {
    const auto parts = words_of(typed_name);
    const auto* type = parts.size() == 2 ? std::ranges::find(type_names, parts[0]) : type_names.end();
    if (type == type_names.end()) return false;
    variables_.push_back(
        {std::string(parts[1]), address, static_cast<Type>(type - type_names.begin()), true});
    return true;
  };
  for (const NamedValue& placed : debug.constants) {
    if (find_variable(placed.name.substr(placed.name.find(' ') + 1)) == nullptr)
      declare(placed.name, static_cast<Word>(placed.value));
  }
  for (const ImageSymbol& symbol : debug.symbols) {
    if (!declare(symbol.name, static_cast<Word>(symbol.address.data))) continue;
    // That name is in lower case. A local symbol from the same place has it as it was written.
    const auto written = std::ranges::find_if(debug.symbols, [&](const ImageSymbol& each) {
      return each.location == symbol.location && each.binding == Binding::Local;
    });
    if (written != debug.symbols.end()) variables_.back().name = written->name;
  }
  std::ranges::stable_sort(variables_, {}, &Variable::address);
  for (const Predefined& each : predefined)
    variables_.push_back({std::string(each.name), each.address, each.type, false});
}

void Drive::preset(std::string_view flag, std::string_view text) {
  const auto [name, value] = setting_pair(flag, text);
  const Variable* variable = find_variable(name);
  if (variable == nullptr && !parse_unsigned(name)) {
    throw Failure(ErrorCode::Undefined, fmt::format("{}: there is no variable {}", flag, quote(name)),
                  has_declared_variables()
                      ? ""
                      : "an .sw image has no names, so there give an address, such as 0x03B0");
  }
  const Type type = variable != nullptr ? variable->type : Type::Int;
  store(Memory::Data,
        variable != nullptr ? variable->address : static_cast<Word>(setting_number(flag, name, UINT16_MAX)),
        type != Type::Int, literal_bits(value, type));
}

std::int64_t Drive::load(Memory memory, std::uint32_t address, bool wide) const {
  const std::uint64_t high = words_[memory][(address + 1) % space_words];
  return sign_extend(words_[memory][address] | (high << 16), wide ? 32 : 16);
}

void Drive::store(Memory memory, std::uint32_t address, bool wide, std::int64_t value) {
  for (std::uint32_t i = 0; i < (wide ? 2U : 1U); ++i) {
    words_[memory][(address + i) % space_words] = static_cast<Word>(value >> (16 * i));
    if (memory == Memory::Program) holds_program_[(address + i) % space_words] = true;
  }
}

std::optional<Instruction> Drive::fetch(Address address) const {
  constexpr Address longest = 4;
  Bytes code;
  for (Address at = address; at < std::min<Address>(address + longest, space_words) && holds_program_[at]; ++at)
    append_little(code, words_.program[at], 2);
  return decode(code);
}

Event Drive::execute() {
  if (!holds_program_[ip_])
    give_up(StopKind::Fault,
            fmt::format("there is no program at 0x{:04X}; is an END or a RET missing?", ip_));
  const auto instruction = fetch(ip_);
  if (!instruction)
    give_up(StopKind::Fault, fmt::format("the word {:04X} is no instruction that we know, or is cut short",
                                         words_.program[ip_]));
  const Form& form = *instruction->form;
  if (form.id > Id::Widen)
    give_up(StopKind::Fault,
            fmt::format("{} is a motion or drive command, and those are not emulated", form.spelling));
  Event event{0, ip_};
  if (form.id == Id::End) {
    std::uint64_t position = 0;
    for (const char c : state::to_text(view(0, "variables")))
      console_->put(position++, static_cast<std::uint8_t>(c));
    finish(StopKind::End);
    return event;
  }
  const auto next = static_cast<Word>(ip_ + form.size());
  std::optional<Word> target;
  switch (form.id) {
    case Id::Nop:
    case Id::Begin: break;
    case Id::Abort:
    case Id::Ret:
    case Id::Goto:
    case Id::Call:
    case Id::Calls: target = transfer(*instruction, next); break;
    default: operate(*instruction);
  }
  event.branched = target.has_value();
  ip_ = target.value_or(next);
  return event;
}

Word Drive::unwind(std::size_t depth) {
  const Word return_to = stack_[depth];
  stack_.resize(depth);
  if (cancelable_ == depth) {
    cancelable_.reset();
    words_.data[calls_active.address] &= static_cast<Word>(~calls_active.mask);
  }
  return return_to;
}

std::optional<Word> Drive::transfer(const Instruction& instruction, Word next) {
  const Form& form = *instruction.form;
  const auto raise = [this](const StatusBit& bit) {
    words_.data[bit.address] |= bit.mask;
    return std::nullopt;
  };
  if (form.id == Id::Ret)
    return stack_.empty() ? raise(stack_underflow) : std::optional(unwind(stack_.size() - 1));
  if (form.id == Id::Abort) return cancelable_ ? std::optional(unwind(*cancelable_)) : std::nullopt;
  if (form.has('v') && !satisfies(form.condition, load(Memory::Data, instruction['v'], form.wide)))
    return std::nullopt;
  const Word target = form.has('p') ? words_.data[instruction['p']] : static_cast<Word>(instruction['t']);
  if (form.id == Id::Goto) return target;
  if (form.id == Id::Calls && cancelable_) return raise(calls_refused);
  if (stack_.size() == stack_words_) {
    raise(command_error);
    return raise(stack_overflow);
  }
  if (form.id == Id::Calls) {
    cancelable_ = stack_.size();
    raise(calls_active);
  }
  stack_.push_back(next);
  return target;
}

/// The letters that name its operands are explained at `Form::operands`.
void Drive::operate(const Instruction& instruction) {
  const Form& form = *instruction.form;
  const Memory space = form.space == "dm" ? Memory::Data : Memory::Program;
  const Word pointer = words_.data[instruction['p']];
  const std::int64_t old = load(Memory::Data, instruction['d'], form.wide);
  std::int64_t value =
      form.has('s') ? load(Memory::Data, instruction['s'], form.is_wide('s')) : instruction['i'];
  switch (form.id) {
    case Id::Negate: value = -value; break;
    case Id::Add: value = old + value; break;
    case Id::Subtract: value = old - value; break;
    case Id::Srb: value = (old & instruction['a']) | instruction['o']; break;
    case Id::ShiftRight: value = old >> instruction['n']; break;
    case Id::ShiftLeft: value = old << instruction['n']; break;
    case Id::Widen: value <<= instruction['n']; break;
    case Id::Load: value = load(space, pointer, form.wide); break;
    default: break;
  }
  store(form.id == Id::Store ? space : Memory::Data, form.id == Id::Store ? pointer : instruction['d'],
        form.wide, value);
  if (form.increments)
    store(Memory::Data, instruction['p'], false, words_.data[instruction['p']] + (form.wide ? 2 : 1));
}

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Drive>(image, console, options);
}

}  // namespace asmkit::tml
