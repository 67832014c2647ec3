#include "dis/core0/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dis/reservations.hpp"

// An image does not say which octets are instructions, and a wrong guess puts all that follows out of step.
// So decoding starts from addresses that are sure to be code and follows the jumps, and only then tries the
// rest.

namespace asmkit::core0 {
namespace {

/// An ELF file can hold names that a source could not spell.
bool can_name_a_label(std::string_view name) {
  return !name.empty() && name[0] != '{' &&
         name.find_first_not_of(name[0] == '+' ? '+' : '-') != std::string_view::npos &&
         std::ranges::all_of(name, [](char c) { return c > ' ' && c < '\x7F' && c != '#'; });
}

}  // namespace

Analysis::Analysis(const Image& image)
    : image_(image), starts_(image.octets.program.size()), covered_(starts_.size()) {
  std::vector<Address> roots;
  for (const ImageLine& line : image.debug.lines.program) {
    if (line.is_code()) roots.push_back(line.extent.start);
  }
  roots.push_back(0);
  trace(std::move(roots));
  if (image.debug.lines.program.empty()) sweep();
  adopt_symbols();
  name_reservations();
  for (Address address = 0; address < starts_.size(); ++address) {
    const auto instruction = instruction_at(address);
    if (!instruction) continue;
    if (is_address(instruction->info().operand)) name_target(Memory::Program, instruction->operand);
    if (const auto memory = pushed_address(address, *instruction)) name_target(*memory, instruction->operand);
  }
}

std::optional<Instruction> Analysis::instruction_at(Address address) const {
  if (address >= starts_.size() || !starts_[address]) return std::nullopt;
  return decode(*image_.isa, ByteView(image_.octets.program).subspan(address), address);
}

/// Decodes all that control can reach from `roots`.
void Analysis::trace(std::vector<Address> roots) {
  const ByteView code = image_.octets.program;
  while (!roots.empty()) {
    Address address = roots.back();
    roots.pop_back();
    for (std::optional<Instruction> previous; address < code.size() && !starts_at_fill(address);) {
      const auto instruction = claim(address);
      if (!instruction) break;
      const InstructionFacts facts = inspect(*image_.isa, instruction->opcode);
      if (facts.use == AddressUse::Jump && facts.operand)
        roots.push_back(static_cast<Address>(instruction->operand));
      if (facts.use == AddressUse::Jump && !facts.operand && previous && is_push(previous->info().id))
        roots.push_back(static_cast<Address>(previous->operand));
      if (!facts.falls_through) break;
      previous = instruction;
      address += instruction->size;
    }
  }
}

bool Analysis::starts_at_fill(Address address) const {
  const ByteView rest = ByteView(image_.octets.program).subspan(address);
  return rest.size() >= shortest_fill &&
         std::ranges::count(rest.first(shortest_fill), rest[0]) == shortest_fill;
}

std::optional<Instruction> Analysis::claim(Address address) {
  const auto instruction = decode(*image_.isa, ByteView(image_.octets.program).subspan(address), address);
  if (!instruction) return std::nullopt;
  const auto first = covered_.begin() + static_cast<std::ptrdiff_t>(address);
  if (std::find(first, first + instruction->size, true) != first + instruction->size) return std::nullopt;
  std::fill_n(first, instruction->size, true);
  starts_[address] = true;
  return instruction;
}

/// Decodes what `trace` left over, from the lowest address up. Long runs of one octet stay data.
void Analysis::sweep() {
  const ByteView code = image_.octets.program;
  for (Address address = 0; address < code.size();) {
    if (!covered_[address] && starts_at_fill(address)) {
      const std::uint8_t repeated = code[address];
      while (address < code.size() && code[address] == repeated && !covered_[address]) ++address;
    } else {
      const auto instruction = covered_[address] ? std::nullopt : claim(address);
      address += instruction ? instruction->size : 1;
    }
  }
}

std::optional<Memory> Analysis::pushed_address(Address address, const Instruction& push) const {
  const auto user = is_push(push.info().id) ? instruction_at(address + push.size) : std::nullopt;
  if (!user || user->size > 1) return std::nullopt;
  if (inspect(*image_.isa, user->opcode).use != AddressUse::None) return Memory::Program;
  return user->info().has(Trait::TakesDataAddress) ? std::optional(Memory::Data) : std::nullopt;
}

std::string Analysis::unique_name(const std::string& wanted) {
  std::string name = wanted;
  while (times_used_[name]++ > 0) name = fmt::format("{}~{}", wanted, times_used_[wanted]++);
  return name;
}

/// A label has an address in both memories. The printed source can keep its data address only if that is not
/// below the previous label's.
void Analysis::adopt_symbols() {
  Address data_so_far = 0;
  for (const ImageSymbol& symbol : image_.debug.symbols) {
    const auto& [program, data] = symbol.address;
    if (!can_name_a_label(symbol.name) || program > image_.cells(Memory::Program) ||
        image_.is_reserved(symbol))
      continue;
    Label label{unique_name(std::string(symbol.name)), std::nullopt};
    if (data >= data_so_far && data <= image_.cells(Memory::Data)) label.data = data_so_far = data;
    if (symbol.memory == Memory::Program || !names_.program.contains(program))
      names_.program[program] = label.name;
    if (symbol.memory == Memory::Data && label.data) names_.data[data] = label.name;
    program_labels.emplace(program, std::move(label));
  }
}

void Analysis::name_reservations() {
  for (const auto& [label, extent] : list_reservations(image_)) {
    const std::string& name = names_.data[extent.start] =
        unique_name(can_name_a_label(label) ? std::string(label) : fmt::format("D{:04X}", extent.start));
    reservations.emplace_back(name, extent);
  }
}

void Analysis::name_target(Memory memory, std::int64_t address) {
  const auto at = static_cast<Address>(address);
  // The end of the program is a fine target, but a number past the data is more likely scratch space.
  if (address < 0 || at + (memory == Memory::Data ? 1 : 0) > image_.cells(memory) ||
      names_[memory].contains(at))
    return;
  const std::string& name = names_[memory][at] =
      unique_name(fmt::format("{}{:04X}", memory == Memory::Program ? 'L' : 'D', at));
  if (memory == Memory::Program) {
    program_labels.emplace(at, Label{name, std::nullopt});
  } else {
    data_labels.emplace(at, name);
  }
}

const std::string* Analysis::name_of(Memory memory, std::int64_t address) const {
  const auto found = names_[memory].find(static_cast<Address>(address));
  return found == names_[memory].end() ? nullptr : &found->second;
}

}  // namespace asmkit::core0
