#include "emu/chip32/vm.hpp"

#include <fmt/format.h>

#include <tuple>

#include "base/diagnostics.hpp"
#include "emu/chip32/machine.hpp"

namespace asmkit::chip32 {
namespace {

/// A fault goes to address 0, so a run begins after the instruction there.
constexpr std::uint32_t entry_address = 2;
/// Instructions lie at even addresses in the RAM.
constexpr std::uint32_t instruction_address_mask = ram_octets - 2;
constexpr std::uint32_t first_fill_parameters = 0x03FF0306;
/// A second encoding of `sec`, which runs like the table's 0x4701.
constexpr std::uint16_t other_sec = 0x4703;

std::uint32_t crc16(std::uint32_t crc, std::uint8_t octet, std::uint32_t polynomial) {
  crc ^= std::uint32_t{octet} << 8;
  for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc & 0x8000) != 0 ? polynomial : 0);
  return crc & 0xFFFF;
}

}  // namespace

Vm::Vm(const Image& image, Console& console, const MachineOptions& options)
    : image_(&image),
      console_(&console),
      pocket_(options),
      bridge_(pocket_.presets),
      journal_(pocket_.wants_summary),
      on_notice_(options.on_notice),
      warnings_(options.warnings) {
  if (image.octets.program.size() > ram_octets) {
    throw Failure(ErrorCode::Layout, fmt::format("the image has {} octets, and Chip32's RAM holds {}",
                                                 image.octets.program.size(), ram_octets));
  }
  begin_run(pocket_.slots.picked.value_or(0));
}

void Vm::begin_run(std::uint32_t slot) {
  ram_.fill(0);
  std::ranges::copy(image_->octets.program, ram_.begin());
  written_.set();
  written_ >>= ram_octets - image_->octets.program.size();
  journal_.begin_run(slot);
  r_[0] = slot;
  pc_ = entry_address;
  previous_pc_.reset();
  zero_ = carry_ = false;
  stack_.clear();
  file_.reset();
  last_fault_ = {};
  for (auto& [id, each] : pocket_.slots.by_id) {
    each.address = each.entry.address.value_or(0);
    each.offset = 0;
    each.size.reset();
  }
  fill_parameters_ = first_fill_parameters;
}

void Vm::store(std::uint32_t address, std::uint8_t octet) {
  ram_[address % ram_octets] = octet;
  written_[address % ram_octets] = true;
}

std::optional<Instruction> Vm::fetch(Address address) const {
  std::array<std::uint8_t, 6> code{};
  for (std::size_t i = 0; i < code.size(); ++i) code[i] = ram_[(address + i) % ram_octets];
  if (load_little(ByteView(code).first(2)) == other_sec) code[0] = 1;
  return decode(code);
}

bool Vm::is_taken(const Instruction& instruction) const {
  switch (instruction.row->condition) {
    case Condition::Zero: return zero_;
    case Condition::NotZero: return !zero_;
    case Condition::Carry: return carry_;
    case Condition::NotCarry: return !carry_;
    default: return true;
  }
}

std::optional<Vm::Fault> Vm::fault_of(const Instruction& instruction) const {
  const auto when = [](bool happens, Fault fault) { return happens ? std::optional(fault) : std::nullopt; };
  switch (instruction.row->id) {
    case Id::Call: return when(is_taken(instruction) && stack_.size() == stack_entries, Fault::StackFull);
    case Id::Push: return when(stack_.size() == stack_entries, Fault::StackFull);
    case Id::Return: return when(is_taken(instruction) && stack_.empty(), Fault::StackEmpty);
    case Id::Pop: return when(stack_.empty(), Fault::StackEmpty);
    case Id::Div: return when(r_[instruction.y] == 0, Fault::DivisionByZero);
    case Id::Loadf:
    case Id::Open: return when(file_.has_value(), Fault::FileOpen);
    case Id::Close:
    case Id::Seek:
    case Id::Read:
    case Id::Copy: return when(!file_, Fault::NoFile);
    default: return std::nullopt;
  }
}

Event Vm::execute() {
  Event event{0, pc_};
  const auto instruction = fetch(pc_);
  if (!previous_pc_) check_slots();
  check_fetch(instruction ? instruction->shape().size : 2);
  previous_pc_ = pc_;
  if (const auto fault = instruction ? fault_of(*instruction) : Fault::Undefined) {
    explain_fault(*fault);
    last_fault_ = {static_cast<std::uint32_t>(*fault), pc_};
    log({"fault", {{"code", last_fault_.first}, {"address", pc_}}});
    pc_ = 0;
    return event;
  }
  const auto next = static_cast<std::uint32_t>((pc_ + instruction->shape().size) % ram_octets);
  const Flow flow = instruction->row->flow;
  if (flow == Flow::Exit) {
    exit(instruction->row->word & 1);
  } else if (flow == Flow::Next) {
    operate(*instruction);
    pc_ = next;
  } else if (is_taken(*instruction)) {
    event.branched = true;
    if (flow == Flow::Call) stack_.push_back({next, true});
    pc_ = flow == Flow::Return ? pop() & instruction_address_mask : instruction->value;
  } else {
    pc_ = next;
  }
  return event;
}

std::uint32_t Vm::pop() {
  const std::uint32_t value = stack_.back().value;
  stack_.pop_back();
  return value;
}

void Vm::shift(Id id, std::uint32_t& x, std::uint32_t count) {
  const std::uint32_t entering = carry_ && (id == Id::Rol || id == Id::Ror) ? 1 : 0;
  const bool left = id == Id::Asl || id == Id::Rol;
  carry_ = ((x >> (left ? 32 - count : count - 1)) & 1) != 0;
  x = left ? (x << count) | (entering << (count - 1)) : (x >> count) | (entering << (32 - count));
  zero_ = x == 0;
}

/// Sets Z if the string at `y` begins with that at `x`, and C if it ends first and matches until then.
void Vm::compare_strings(std::uint32_t x, std::uint32_t y) {
  zero_ = carry_ = false;
  for (x %= ram_octets, y %= ram_octets; x < ram_octets; ++x, ++y) {
    check_read(x, 1);
    zero_ = ram_[x] == 0;
    if (zero_ || y == ram_octets) return;
    check_read(y, 1);
    carry_ = ram_[y] == 0;
    if (ram_[x] != ram_[y]) return;
  }
}

void Vm::operate(const Instruction& instruction) {
  const Shape& shape = instruction.shape();
  const Id id = instruction.row->id;
  std::uint32_t& x = r_[instruction.x];
  std::uint32_t& y = r_[instruction.y];
  // The second operand: a register, or the number in the instruction.
  const std::uint32_t v = shape.has(Operand::Y) || shape.has(Operand::Pointer) ? y : instruction.value;
  const auto set = [&](std::uint32_t result) {
    x = result;
    zero_ = result == 0;
  };
  const std::uint32_t width = instruction.row->width;
  switch (id) {
    case Id::Nop: break;
    case Id::Ld: set(v); break;
    case Id::And: set(x & v); break;
    case Id::Or: set(x | v); break;
    case Id::Xor: set(x ^ v); break;
    case Id::Mul: set(x * v); break;
    case Id::Bit: zero_ = (x & v) == 0; break;
    case Id::Add:
      set(x + v);
      carry_ = x < v;
      break;
    case Id::Sub:
      carry_ = x < v;
      set(x - v);
      break;
    case Id::Cmp:
      carry_ = x < v;
      zero_ = x == v;
      break;
    case Id::Asl:
    case Id::Lsr:
    case Id::Rol:
    case Id::Ror: shift(id, x, std::max(v & 31, 1U)); break;
    case Id::Div: {
      const std::uint32_t remainder = x % v;
      set(x / v);
      y = remainder;
      carry_ = remainder == 0;
      break;
    }
    case Id::Load: {
      check_load(instruction, v);
      std::uint32_t loaded = 0;
      for (std::uint32_t i = 0; i < width; ++i) loaded |= std::uint32_t{ram(v + i)} << (8 * i);
      set(loaded);
      break;
    }
    case Id::Store:
      for (std::uint32_t i = 0; i < width; ++i) store(v + i, static_cast<std::uint8_t>(x >> (8 * i)));
      break;
    case Id::Crc: {
      if (y > limits::emulated_octets / 16)
        give_up(StopKind::Fault, fmt::format("a crc over {} octets would outlast any loader", y));
      check_read(x, y);
      std::uint32_t crc = r_[instruction.third] & 0xFFFF;
      for (std::uint32_t i = 0; i < y; ++i) crc = crc16(crc, ram(x + i), instruction.value);
      r_[instruction.third] = crc;
      break;
    }
    case Id::Test: compare_strings(x, y); break;
    case Id::Push: stack_.push_back({x, false}); break;
    case Id::Pop: x = pop(); break;
    case Id::Err: std::tie(x, y) = last_fault_; break;
    case Id::SetCarry: carry_ = (instruction.row->word & 1) != 0; break;
    case Id::Rset: fill_parameters_ = v; break;
    case Id::Hex:
    case Id::Dec: {
      const std::uint32_t shown = x & (UINT32_MAX >> (32 - 8 * width));
      print(id == Id::Hex ? fmt::format("{:0{}X}", shown, 2 * width) : std::to_string(shown));
      break;
    }
    default: serve(instruction);
  }
}

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Vm>(image, console, options);
}

}  // namespace asmkit::chip32
