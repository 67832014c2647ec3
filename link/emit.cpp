#include <algorithm>

#include "base/text.hpp"
#include "link/context.hpp"

namespace asmkit::linking {
namespace {

/// Writes one unit's cells into one memory of the image.
class ChunkWriter {
 public:
  ChunkWriter(Context& context, const Unit& unit, Memory memory, Bytes& image)
      : context_(context),
        input_(*unit.input),
        memory_(memory),
        chunk_(unit.section->chunks[memory]),
        placement_(unit.placement[memory]),
        width_(context.isa.cell_octets(memory)),
        image_(image) {}

  void write() {
    Offset copied = 0;
    for (const Piece& piece : placement_.pieces) {
      copy(copied, piece.offset);
      copied = piece.offset + piece.stored_cells;
      if (piece.gap != nullptr) {
        fill(*piece.gap, {placement_.address_of(piece.offset), piece.cells});
      } else {
        write_site(*piece.site, placement_.address_of(piece.offset));
      }
    }
    copy(copied, static_cast<Offset>(chunk_.octets.size() / width_));
    for (const Fixup& fixup : chunk_.fixups) {
      if (std::ranges::binary_search(placement_.pieces, fixup.offset, {}, &Piece::offset)) continue;
      put(context_.isa.field(fixup.field), input_.evaluate(fixup.value), placement_.address_of(fixup.offset),
          fixup.location);
    }
  }

 private:
  [[nodiscard]] std::span<std::uint8_t> from(Address address) const {
    return image_.subspan(address * width_);
  }

  void copy(Offset first, Offset last) {
    if (first == last) return;
    std::ranges::copy(ByteView(chunk_.octets).subspan(first * width_, (last - first) * width_),
                      from(placement_.address_of(first)).begin());
  }

  std::optional<std::int64_t> checked(const Field& field, Evaluated value, Address at, Location location) {
    if (!value.ok()) {
      if (value.problem != no_address) context_.diagnostics.error(location, std::string(value.problem));
      return std::nullopt;
    }
    const std::int64_t number = field.number_for(value.value, at);
    if (field.holds(number)) return number;
    Diagnostic& error = context_.diagnostics.error(location, field.complaint(number));
    if (field.relative_to && field.min < 0 && context_.isa.relax != nullptr) {
      error.hint(context_.options.relax
                     ? "--relax may not resize this instruction: the program depends on the layout here"
                     : "--relax rewrites a branch that is out of reach");
    }
    return std::nullopt;
  }

  void put(const Field& field, Evaluated value, Address at, Location location) {
    if (const auto number = checked(field, value, at, location)) field.store(from(at), *number);
  }

  void fill(const Gap& gap, Extent extent) {
    const Field& field = context_.isa.field(context_.isa.memories[memory_].fill);
    const auto number = checked(field, input_.evaluate(gap.fill), 0, gap.location);
    if (!number || *number == 0) return;
    for (Address at = extent.start; at < extent.end(); ++at) field.store(from(at), *number);
  }

  void write_site(const Site& site, Address at) {
    const Form& form = site.form();
    std::ranges::copy(form.code, from(at).begin());
    Evaluated value = input_.evaluate(site.value);
    if (site.pushed_as != nullptr) {
      if (!checked(*site.pushed_as, value, at, site.location)) return;
      value.value = site.effective(value.value);
    }
    put(context_.isa.field(form.field), value, at + form.anchor, site.location);
  }

  Context& context_;
  const Input& input_;
  Memory memory_;
  const Chunk& chunk_;
  const Placement& placement_;
  std::size_t width_;
  std::span<std::uint8_t> image_;
};

}  // namespace

void emit(Context& context, Image& image) {
  for (const Memory memory : all_memories) {
    if (!context.isa.memories[memory].loaded) continue;
    Address end = 0;
    for (const Unit* unit : context.order) {
      const Extent& extent = unit->placement[memory].extent;
      if (extent.size > 0) end = std::max(end, extent.end());
    }
    image.octets[memory].resize(end * context.isa.cell_octets(memory));
    for (const Unit* unit : context.order) ChunkWriter(context, *unit, memory, image.octets[memory]).write();
  }
}

void list_blocks(const Context& context, Image& image) {
  if (context.isa.memories.program.origin == 0) return;
  for (const Unit* unit : context.order) {
    const Extent& extent = unit->placement.program.extent;
    if (extent.size == 0) continue;
    if (image.blocks.empty() || image.blocks.back().end() != extent.start || unit->address.program)
      image.blocks.push_back({extent.start, 0});
    image.blocks.back().size += extent.size;
  }
}

void check_assertions(Context& context) {
  for (const Input& input : context.inputs) {
    for (const Assertion& assertion : input.object->assertions) {
      if (!input.units[index_of(assertion.section)].live) continue;
      const Evaluated result = input.evaluate(assertion.condition);
      if (result.problem == no_address || (result.ok() && result.value != 0)) continue;
      context.diagnostics.error(assertion.location,
                                result.ok() ? printable(assertion.message) : std::string(result.problem));
    }
  }
}

}  // namespace asmkit::linking
