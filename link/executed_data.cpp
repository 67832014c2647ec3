#include <algorithm>

#include "link/reliance.hpp"

// Execution can run into cells that the source gives as data or as padding. Data is then code that the linker
// cannot fix up. Padding is harmless only if it is `nop`; any other must not grow, as it does when what comes
// before it shrinks.

namespace asmkit::linking {
namespace {

constexpr Rule code_as_data{"it is part of an instruction that is written as data"};
constexpr Rule jump_as_data{"a jump or store is written as data"};
constexpr Rule executed_padding{"execution can run into padding that would grow"};

class ExecutedDataFinder {
 public:
  ExecutedDataFinder(const Context& context, std::span<const Address> targets, std::vector<Reliance>& out)
      : context_(context), targets_(targets), out_(out) {}

  void read_section(const InputSection& section) {
    const Chunk& chunk = section.stored->chunks.program;
    bool running = false;
    Address next_opcode = section.placement.program.extent.start;
    for (std::size_t i = 0; i < chunk.lines.size(); ++i) {
      const Line& line = chunk.lines[i];
      const Address address = section.placement.program.address_of(line.offset);
      cause_ = {&section, line.location};
      if (is_code(line.content)) {
        const InstructionFacts facts = inspect(chunk.octets[line.offset]);
        running = facts.falls_through;
        next_opcode = address + facts.size;
        continue;
      }
      running = running || i == 0 || (address >= next_opcode && is_target(address));
      if (!running) continue;
      if (line.content == Content::Gap) {
        read_padding(section, line.offset, address);
        continue;
      }
      const std::size_t end = i + 1 < chunk.lines.size() ? chunk.lines[i + 1].offset : chunk.octets.size();
      next_opcode = std::max(next_opcode, address);
      while (running && next_opcode < address + (end - line.offset)) {
        const InstructionFacts facts = inspect(chunk.octets[line.offset + (next_opcode - address)]);
        if (facts.use != AddressUse::None) return rely(jump_as_data, 0, all_addresses);
        // Only an operand that passes the end of the data can swallow something that might change.
        if (next_opcode + facts.size > address + (end - line.offset))
          rely(code_as_data, next_opcode, next_opcode + facts.size);
        next_opcode += facts.size;
        running = facts.falls_through;
      }
    }
  }

  /// The space before a placed section is padding too.
  void read_spaces_between_sections() {
    const InputSection* running = nullptr;
    for (const InputSection* section : context_.order) {
      const Extent& extent = section->placement.program.extent;
      if (running != nullptr && section->address.program) {
        cause_ = {running, section->stored->location};
        rely(executed_padding, 0, running->placement.program.extent.end());
      }
      if (extent.size > 0)
        running = section->stored->falls_through || is_target(extent.end()) ? section : nullptr;
    }
  }

 private:
  [[nodiscard]] InstructionFacts inspect(std::uint8_t opcode) const {
    return context_.isa.relax->inspect(context_.isa, opcode);
  }
  [[nodiscard]] bool is_target(Address address) const {
    return std::ranges::binary_search(targets_, address);
  }
  void rely(const Rule& rule, Address first, Address last) {
    out_.push_back({rule, cause_, Memory::Program, first, last, false});
  }

  void read_padding(const InputSection& section, Offset offset, Address address) {
    const std::vector<Gap>& gaps = section.stored->chunks.program.gaps;
    const auto gap = std::ranges::lower_bound(gaps, offset, {}, &Gap::offset);
    if (gap == gaps.end() || (gap->kind == GapKind::Fill && gap->amount.known())) return;
    const auto cell = static_cast<std::uint8_t>(section.input->evaluate(gap->fill).value);
    if (cell != context_.isa.memories.program.padding)
      rely(executed_padding, 0, gap->amount.known() ? address : all_addresses);
  }

  const Context& context_;
  std::span<const Address> targets_;
  std::vector<Reliance>& out_;
  Cause cause_;
};

}  // namespace

void add_executed_data(const Context& context, std::span<const Address> targets, std::vector<Reliance>& out) {
  if (context.isa.relax == nullptr) return;
  ExecutedDataFinder finder(context, targets, out);
  for (const InputSection* section : context.order) finder.read_section(*section);
  finder.read_spaces_between_sections();
}

}  // namespace asmkit::linking
