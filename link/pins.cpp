#include "link/pins.hpp"

#include <algorithm>

namespace asmkit::linking {
namespace {

constexpr Address all_addresses = Address{1} << 62;

std::vector<Extent> merged(std::vector<Extent> extents) {
  std::ranges::sort(extents, {}, &Extent::start);
  std::vector<Extent> result;
  for (const Extent& extent : extents) {
    if (result.empty() || extent.start > result.back().end()) {
      result.push_back(extent);
    } else {
      result.back().size = std::max(result.back().end(), extent.end()) - result.back().start;
    }
  }
  return result;
}

bool overlaps(std::span<const Extent> sorted, Extent extent) {
  const auto found = std::ranges::upper_bound(sorted, extent.start, {}, &Extent::end);
  return found != sorted.end() && found->start < extent.end();
}

/// Each rule here has a row in docs/linking.md.
class PinFinder {
 public:
  PinFinder(const Context& context, std::span<const LaidInstruction> instructions)
      : context_(context), instructions_(instructions) {}

  std::vector<Extent> find() {
    for (const Unit* unit : context_.order) read_references(*unit);
    std::ranges::sort(references_);
    for (std::size_t i = 0; i < instructions_.size(); ++i) read_instruction(i);
    pin_patched_branches();
    pin_escaped_labels();
    for (std::size_t i = 0; computed_use_ && i < instructions_.size(); ++i) pin_sum(i);
    for (const Unit* unit : context_.order) pin_executed_data(*unit);
    pin_executed_holes();
    return merged(std::move(pins_));
  }

 private:
  struct Reference {
    Address target;
    /// `all_addresses` for a reference from data memory.
    Address from;
    // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm on defaulted comparisons
    friend auto operator<=>(const Reference&, const Reference&) = default;
  };

  void pin(Address first, Address last) {
    if (last > first) pins_.push_back({first, last - first});
  }

  [[nodiscard]] bool is_target(Address address) const {
    return std::ranges::binary_search(references_, address, {}, &Reference::target);
  }

  /// Arithmetic on labels takes the distances between them, and to its result, for granted.
  void read_expression(const Input& input, TermRange range, Address from, bool escapes) {
    std::vector<Address> labels;
    for (const Term& term : input.object->expression(range)) {
      if (!is_program_label(term) || input.definition(term).unit == nullptr) continue;
      labels.push_back(input.definition(term).address(Memory::Program));
      references_.push_back({labels.back(), from});
      if (escapes) escaped_.push_back(labels.back());
    }
    if (range.count == 1 || labels.empty()) return;
    const std::int64_t result = input.evaluate(range).value;
    auto [first, last] = std::ranges::minmax(labels);
    if (labels.size() == 1 && result >= 0) {
      first = std::min(first, static_cast<Address>(result));
      last = std::max(last, std::min(static_cast<Address>(result), all_addresses));
    }
    pin(first, last);
  }

  void read_references(const Unit& unit) {
    for (const Fixup& fixup : unit.section->chunks.data.fixups)
      read_expression(*unit.input, fixup.value, all_addresses, true);
    for (const Fixup& fixup : unit.section->chunks.program.fixups) {
      const bool operand = context_.isa.field(fixup.field).position > 0;
      read_expression(*unit.input, fixup.value, unit.placement.program.address_of(fixup.offset), !operand);
    }
    for (const Memory memory : all_memories) {
      for (const Gap& gap : unit.section->chunks[memory].gaps)
        read_expression(*unit.input, gap.fill.terms, all_addresses, true);
    }
  }

  /// The instruction after `index`, if it takes the pushed address and nothing else can reach it.
  [[nodiscard]] const LaidInstruction* consumer_of(std::size_t index) const {
    const LaidInstruction& push = instructions_[index];
    if (!push.facts.pushes_operand || !push.whole() || index + 1 == instructions_.size()) return nullptr;
    const LaidInstruction& next = instructions_[index + 1];
    const bool takes_address = next.facts.use != AddressUse::None && !next.facts.operand;
    return takes_address && next.address == push.address + push.facts.size && !is_target(next.address)
               ? &next
               : nullptr;
  }

  void read_instruction(std::size_t index) {
    const LaidInstruction& instruction = instructions_[index];
    const InstructionFacts& facts = instruction.facts;
    if (const LaidInstruction* consumer = consumer_of(index)) {
      use_address(instruction, consumer->facts);
    } else if (facts.use == AddressUse::None) {
      note_escapes(instruction);
    } else if (!facts.operand) {
      computed_use_ = computed_use_ || index == 0 || consumer_of(index - 1) == nullptr;
    } else if (instruction.whole()) {
      use_address(instruction, facts);
    } else {
      use_raw_address(instruction);
    }
  }

  void note_escapes(const LaidInstruction& instruction) {
    if (instruction.fixup == nullptr) return;
    const Input& input = *instruction.unit->input;
    for (const Term& term : input.object->expression(instruction.fixup->value)) {
      if (is_program_label(term) && input.definition(term).unit != nullptr) {
        escaped_.push_back(input.definition(term).address(Memory::Program));
      }
    }
  }

  /// `holder` has the address as its operand; `user` says what is done there.
  void use_address(const LaidInstruction& holder, const InstructionFacts& user) {
    const auto address = static_cast<Address>(holder.operand());
    if (address >= all_addresses) return pin(0, all_addresses);  // it wraps, at a width that we do not know
    if (!holder.names_program_label()) pin(0, address);
    if (user.use != AddressUse::Store) return;
    if (user.stored_octets == 0) return pin(address, all_addresses);
    stores_.push_back({address, user.stored_octets});
    pins_.push_back(stores_.back());
  }

  /// A bare opcode's operand is spelled as data, or patched in later.
  void use_raw_address(const LaidInstruction& instruction) {
    const Field& field = context_.isa.field(*instruction.facts.operand);
    if (field.relative_to || instruction.code().size() < instruction.facts.size) return pin(0, all_addresses);
    pin(0, std::min(static_cast<Address>(field.load(instruction.code(), 0)), all_addresses));
    computed_use_ = true;
  }

  void pin_patched_branches() {
    stores_ = merged(std::move(stores_));
    for (const LaidInstruction& instruction : instructions_) {
      const InstructionFacts& facts = instruction.facts;
      // A bare opcode swallows what follows it, instructions too.
      if (!instruction.whole()) pin(instruction.address, instruction.address + facts.size);
      if (facts.use == AddressUse::None || !facts.operand ||
          !overlaps(stores_, {instruction.address, facts.size}))
        continue;
      if (context_.isa.field(*facts.operand).relative_to) pin(0, all_addresses);
      computed_use_ = true;
    }
  }

  /// Once an address is computed at run time, any label whose address is a value may be the base of a table
  /// or a patch. That reaches to the next label that has users of its own.
  void pin_escaped_labels() {
    if (!computed_use_) return;
    if (escaped_.empty()) return pin(0, all_addresses);
    std::ranges::sort(escaped_);
    Address pinned_to = 0;
    for (const Address label : escaped_) {
      if (label < pinned_to) continue;
      auto next = std::ranges::upper_bound(references_, label, {}, &Reference::target);
      while (next != references_.end() && next->from >= label && next->from < next->target) ++next;
      pinned_to = next == references_.end() ? all_addresses : next->target;
      pin(label == 0 ? 0 : label - 1, pinned_to);
    }
  }

  /// `.x 6 add` reaches that far, and `.table add` anywhere in the rest of its section.
  void pin_sum(std::size_t index) {
    constexpr Address widest_store = 8;
    const std::optional<LabelSum> sum = label_sum(instructions_, index);
    if (!sum) return;
    if (sum->label >= all_addresses || sum->result >= all_addresses) return pin(0, all_addresses);
    if (sum->result != sum->label)
      pin(std::min(sum->label, sum->result), std::max(sum->label, sum->result + widest_store));
    if (sum->open_ended || (is_target(instructions_[index].address) && sum->result != sum->label))
      pin(sum->label, section_end(instructions_[index]));
  }

  /// Of the last section that an operand's labels lie in.
  static Address section_end(const LaidInstruction& instruction) {
    const Input& input = *instruction.unit->input;
    Address end = 0;
    for (const Term& term : input.object->expression(instruction.fixup->value)) {
      if (is_program_label(term) && input.definition(term).unit != nullptr)
        end = std::max(end, input.definition(term).unit->placement.program.extent.end());
    }
    return end;
  }

  /// Data that execution runs into is code that we cannot read, and padding that it runs through must not
  /// grow.
  void pin_executed_data(const Unit& unit) {
    const Chunk& chunk = unit.section->chunks.program;
    bool running = false;
    Address resumes_at = unit.placement.program.extent.start;
    for (std::size_t i = 0; i < chunk.lines.size(); ++i) {
      const Line& line = chunk.lines[i];
      const Address address = unit.placement.program.address_of(line.offset);
      if (is_code(line.content)) {
        const InstructionFacts facts = context_.isa.relax->inspect(context_.isa, chunk.octets[line.offset]);
        running = facts.falls_through;
        resumes_at = address + facts.size;
        continue;
      }
      running = running || i == 0 || (address >= resumes_at && is_target(address));
      if (!running) continue;
      if (line.content == Content::Gap) {
        pin_padding(*unit.input, chunk, line.offset, address);
        continue;
      }
      const std::size_t end = i + 1 < chunk.lines.size() ? chunk.lines[i + 1].offset : chunk.octets.size();
      while (running && resumes_at < address + (end - line.offset)) {
        resumes_at = std::max(resumes_at, address);
        const InstructionFacts facts =
            context_.isa.relax->inspect(context_.isa, chunk.octets[line.offset + (resumes_at - address)]);
        if (facts.use != AddressUse::None) return pin(0, all_addresses);
        pin(resumes_at, resumes_at + facts.size);
        resumes_at += facts.size;
        running = facts.falls_through;
      }
    }
  }

  /// The space before a placed section is padding too.
  void pin_executed_holes() {
    std::optional<Address> runs_on_at;
    for (const Unit* unit : context_.order) {
      const Extent& extent = unit->placement.program.extent;
      if (runs_on_at && unit->address.program) pin(0, *runs_on_at);
      if (extent.size > 0)
        runs_on_at = unit->section->falls_through || is_target(extent.end()) ? std::optional(extent.end())
                                                                             : std::nullopt;
    }
  }

  void pin_padding(const Input& input, const Chunk& chunk, Offset offset, Address address) {
    const auto gap = std::ranges::lower_bound(chunk.gaps, offset, {}, &Gap::offset);
    if (gap == chunk.gaps.end() || (gap->kind == GapKind::Fill && gap->amount.known())) return;
    const auto cell = static_cast<std::uint8_t>(input.evaluate(gap->fill).value);
    if (cell != context_.isa.memories.program.padding) pin(0, gap->amount.known() ? address : all_addresses);
  }

  const Context& context_;
  std::span<const LaidInstruction> instructions_;
  std::vector<Reference> references_;
  std::vector<Address> escaped_;
  std::vector<Extent> stores_;
  std::vector<Extent> pins_;
  /// Some instruction jumps or stores to an address that only the run knows.
  bool computed_use_ = false;
};

}  // namespace

Pins::Pins(const Context& context, std::span<const LaidInstruction> instructions)
    : extents_(PinFinder(context, instructions).find()) {}

bool Pins::touches(Extent extent) const { return overlaps(extents_, extent); }

}  // namespace asmkit::linking
