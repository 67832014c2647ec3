#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "link/context.hpp"

// Copies the sections' cells into the image, and fills in every value that had to wait for addresses. A value
// that cannot be worked out is reported and left as 0, and the rest is still written.

namespace asmkit::linking {
namespace {

/// Writes one section's cells into one memory of the image.
class ChunkWriter {
 public:
  ChunkWriter(Context& context, const InputSection& section, Memory memory, Bytes& image,
              PerMemory<Address> address_masks)
      : context_(context),
        input_(*section.input),
        memory_(memory),
        chunk_(section.stored->chunks[memory]),
        octets_(section.octets(memory)),
        placement_(section.placement[memory]),
        width_(context.isa.cell_octets(memory)),
        image_(image),
        address_masks_(address_masks) {}

  void write() {
    Offset copied = 0;
    for (const VariablePart& part : placement_.parts) {
      copy(copied, part.offset);
      copied = part.offset + part.stored_cells;
      if (part.gap != nullptr) {
        fill(*part.gap, {placement_.address_of(part.offset), part.cells});
      } else {
        write_relaxed(*part.relaxed, part.offset);
      }
    }
    copy(copied, static_cast<Offset>(chunk_.octets.size() / width_));
    for (std::size_t i = 0; i < chunk_.fixups.size(); ++i) {
      if (i + prefetch_distance < chunk_.fixups.size()) prefetch(chunk_.fixups[i + prefetch_distance]);
      const Fixup& fixup = chunk_.fixups[i];
      if (std::ranges::binary_search(placement_.parts, fixup.offset, {}, &VariablePart::offset)) continue;
      const Field& field = context_.isa.field(fixup.field);
      const Evaluated value = input_.evaluate(fixup.value);
      const Address at = placement_.address_of(fixup.offset);
      put(field, value, at, fixup.location);
      if (is_sign_extended_away(field, value))
        check_negative_address(field, fixup.value, fixup.offset, fixup.location);
    }
  }

 private:
  static constexpr std::size_t prefetch_distance = 16;

  /// In a large program most labels are not in the cache, and waiting for each in turn would be slow.
  [[gnu::always_inline]] void prefetch(const Fixup& fixup) const {
    const Expression terms = input_.object->expression(fixup.value);
    if (!terms.empty() && terms[0].op == Op::Symbol) __builtin_prefetch(&input_.definition(terms[0]));
  }

  [[nodiscard]] std::span<std::uint8_t> from(Address address) const {
    return image_.subspan(address * width_);
  }

  void copy(Offset first, Offset last) {
    if (first == last) return;
    std::ranges::copy(octets_.subspan(first * width_, (last - first) * width_),
                      from(placement_.address_of(first)).begin());
  }

  std::optional<std::int64_t> checked(const Field& field, const Evaluated& value, Address at,
                                      Location location) {
    const std::int64_t number = field.number_for(value.value, at);
    if (value.ok() && field.holds(number)) return number;
    report(field, value, at, location);
    return std::nullopt;
  }

  [[gnu::noinline]] void report(const Field& field, const Evaluated& value, Address at, Location location) {
    context_.unresolved[memory_].push_back(at);
    if (!value.ok()) {
      if (value.problem != no_address)
        context_.diagnostics.error(ErrorCode::Arithmetic, location, std::string(value.problem));
      return;
    }
    const std::int64_t number = field.number_for(value.value, at);
    Diagnostic& error = context_.diagnostics.error(ErrorCode::OutOfRange, location, field.complaint(number));
    if (field.relative_to && field.min < 0 && context_.isa.relax != nullptr) {
      error.hint(context_.options.relax
                     ? "--relax may not resize this instruction: the program depends on the layout here"
                     : "--relax rewrites a branch that is out of reach");
    }
  }

  void put(const Field& field, const Evaluated& value, Address at, Location location) {
    if (const auto number = checked(field, value, at, location)) field.store(from(at), *number);
  }

  /// The operand fits only as an unsigned number, so an instruction that extends its sign sees another.
  static bool is_sign_extended_away(const Field& field, const Evaluated& value) {
    return field.position > 0 && field.min < 0 && value.value > -(field.min + 1) &&
           value.value <= field.max && !field.relative_to && value.ok();
  }

  void check_negative_address(const Field& field, TermRange expression, Offset offset, Location location) {
    if (context_.isa.relax == nullptr) return;
    const InstructionFacts facts = context_.isa.relax->inspect(context_.isa, chunk_.octets[offset]);
    if (!facts.pushes_operand && facts.sum != Sum::AddOperand) return;
    const std::optional<Memory> memory = input_.memory_addressed_by(expression);
    if (!memory) return;
    const std::int64_t address = input_.evaluate(expression).value;
    const std::int64_t seen = sign_extend(static_cast<std::uint64_t>(address), 8U * field.octets);
    const Address reached = static_cast<Address>(seen) & address_masks_[*memory];
    if (reached == (static_cast<Address>(address) & address_masks_[*memory])) return;
    context_.diagnostics
        .warn(Warning::NegativeAddress, location,
              fmt::format("{} address {} is {} as {}, which reaches address {}", name_of(*memory), address,
                          facts.pushes_operand ? "pushed" : "added", seen, reached))
        .hint(
            fmt::format("an operand of {} bits is sign-extended; use a wider instruction", 8 * field.octets));
  }

  void fill(const Gap& gap, Extent extent) {
    const Field& field = context_.isa.field(context_.isa.memories[memory_].fill);
    const auto number = checked(field, input_.evaluate(gap.fill), extent.start, gap.location);
    if (!number || *number == 0) return;
    for (Address at = extent.start; at < extent.end(); ++at) field.store(from(at), *number);
  }

  void write_relaxed(const RelaxedInstruction& relaxed, Offset offset) {
    const Address at = placement_.address_of(offset);
    const Form& form = relaxed.form();
    std::ranges::copy(form.code, from(at).begin());
    Evaluated value = input_.evaluate(relaxed.value);
    if (relaxed.pushed_as != nullptr) {
      if (!checked(*relaxed.pushed_as, value, at, relaxed.location)) return;
      if (!relaxed.value.known() && is_sign_extended_away(*relaxed.pushed_as, value))
        check_negative_address(*relaxed.pushed_as, relaxed.value.terms, offset, relaxed.location);
      value.value = relaxed.effective(value.value);
    }
    put(context_.isa.field(form.field), value, at + form.anchor, relaxed.location);
  }

  Context& context_;
  const InputObject& input_;
  Memory memory_;
  const Chunk& chunk_;
  ByteView octets_;
  const Placement& placement_;
  std::size_t width_;
  std::span<std::uint8_t> image_;
  PerMemory<Address> address_masks_;
};

/// Gives `--fill`'s value to the cells that lie between sections.
void fill_between_sections(Context& context, Memory memory, Bytes& image) {
  std::vector<Extent> used;
  for (const InputSection* section : context.order) {
    const Extent& extent = section->placement[memory].extent;
    if (extent.size > 0 && !section->stored->reserved) used.push_back(extent);
  }
  std::ranges::sort(used, {}, &Extent::start);
  const MemoryInfo& info = context.isa.memories[memory];
  const Field cell = plain_field("--fill value", 0, info.cell_octets);
  Address at = info.origin + (memory == Memory::Program ? context.isa.header_cells : 0);
  for (const Extent& extent : used) {
    if (at < extent.start && !cell.holds(context.options.fill)) {
      context.diagnostics.error(ErrorCode::OutOfRange, {},
                                fmt::format("{} for the gap at {} address 0x{:X}",
                                            cell.complaint(context.options.fill), name_of(memory), at));
      return;
    }
    for (; at < extent.start; ++at)
      cell.store(std::span(image).subspan(at * info.cell_octets), context.options.fill);
    at = std::max(at, extent.end());
  }
}

/// A block ends at a gap between sections, and before each section that the source places.
std::vector<Extent> list_blocks(const Context& context) {
  std::vector<Extent> blocks;
  for (const InputSection* section : context.order) {
    const Extent& extent = section->placement.program.extent;
    if (extent.size == 0) continue;
    if (blocks.empty() || blocks.back().end() != extent.start || section->address.program)
      blocks.push_back({extent.start, 0});
    blocks.back().size += extent.size;
  }
  return blocks;
}

}  // namespace

void emit(Context& context, Image& image) {
  const PerMemory<Address> address_masks{context.address_mask(Memory::Program),
                                         context.address_mask(Memory::Data)};
  for (const Memory memory : all_memories) {
    if (!context.isa.memories[memory].loaded) continue;
    Bytes& octets = image.octets[memory];
    octets.resize(context.end_of_image(memory) * context.isa.cell_octets(memory));
    if (context.options.fill != 0) fill_between_sections(context, memory, octets);
    for (const InputSection* section : context.order) {
      if (!section->stored->reserved) ChunkWriter(context, *section, memory, octets, address_masks).write();
    }
    if (const Address end = context.end_of(memory); end > image.cells(memory)) image.reserved_end = end;
  }
  if (context.isa.memories.program.in_blocks) image.blocks = list_blocks(context);
}

void check_assertions(Context& context) {
  for (const InputObject& input : context.inputs) {
    for (const Assertion& assertion : input.object->assertions) {
      if (!applies(input, assertion)) continue;
      const Evaluated result = input.evaluate(assertion.condition);
      if (result.ok() && result.value == 0) {
        context.diagnostics.error(ErrorCode::Assertion, assertion.location, printable(assertion.message));
      } else if (!result.ok() && result.problem != no_address) {
        context.diagnostics.error(ErrorCode::Arithmetic, assertion.location, std::string(result.problem));
      }
    }
  }
}

}  // namespace asmkit::linking
