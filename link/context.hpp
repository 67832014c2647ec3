#pragma once

#include <deque>

#include "base/string_map.hpp"
#include "link/linker.hpp"

/// The state that the linker's passes share. `link` in linker.cpp calls them in order.
namespace asmkit::linking {

struct Input;
struct Unit;

/// An instruction whose form `--relax` chooses.
struct Site {
  std::span<const Form> forms;
  std::uint8_t chosen = 0;
  /// A push: the field that it was written with, whose width decides what the machine makes of the value.
  const Field* pushed_as = nullptr;
  Value value;
  Location location;

  [[nodiscard]] const Form& form() const { return forms[chosen]; }
  [[nodiscard]] std::int64_t effective(std::int64_t number) const {
    return pushed_as == nullptr ? number
                                : sign_extend(static_cast<std::uint64_t>(number), 8U * pushed_as->octets);
  }
};

/// Part of a chunk whose size the linker decides: a gap or a site.
struct Piece {
  Offset offset = 0;
  Offset stored_cells = 1;
  Address cells = 0;
  /// How far this piece and those before it move what follows, modulo 2^64.
  Address shift = 0;
  const Gap* gap = nullptr;
  Site* site = nullptr;
};

struct Placement {
  Extent extent;
  std::vector<Piece> pieces;

  [[nodiscard]] Address address_of(Offset offset) const {
    return extent.start + offset + (pieces.empty() ? 0 : shift_before(offset));
  }
  [[nodiscard]] Address shift_before(Offset offset) const;
};

/// A section on its way into the image.
struct Unit {
  const Input* input = nullptr;
  const Section* section = nullptr;
  bool live = false;
  PerMemory<std::optional<Address>> address;
  PerMemory<Placement> placement;
};

struct Definition {
  Unit* unit = nullptr;
  const Symbol* symbol = nullptr;
  /// The symbol's, copied to spare each fix-up a second wait for memory.
  PerMemory<Offset> offset{};

  [[nodiscard]] Address address(Memory memory) const {
    return unit->placement[memory].address_of(offset[memory]);
  }
};

struct Input {
  const Object* object = nullptr;
  /// By section.
  std::vector<Unit> units;
  /// By symbol; null where there is none.
  std::vector<Definition> definitions;

  [[nodiscard]] const Definition& definition(const Term& term) const {
    return definitions[static_cast<std::size_t>(term.value)];
  }
  [[nodiscard]] Evaluated evaluate(TermRange range) const;
  [[nodiscard]] Evaluated evaluate(const Value& value) const {
    return value.known() ? Evaluated{value.number, {}} : evaluate(value.terms);
  }
};

/// The problem of an expression that names an undefined or dropped label. It is reported elsewhere, or not at
/// all.
inline constexpr std::string_view no_address = "a label has no address";

struct Context {
  const Isa& isa;
  const LinkOptions& options;
  Diagnostics& diagnostics;
  std::deque<Input> inputs{};
  StringMap<Definition> globals{};
  /// Live units, in the order of layout.
  std::vector<Unit*> order{};
  /// Holds the stop code, if the program needs it.
  Object own_object{};
  std::deque<Site> sites{};
  std::vector<std::vector<Form>> forms_by_opcode{};

  Input& add_input(const Object& object);
};

inline bool is_program_label(const Term& term) {
  return term.op == Op::Symbol && static_cast<Memory>(term.memory) == Memory::Program;
}

/// Calls `visit(range, location)` for each expression that the section's cells depend on.
template <typename Visit>
void for_each_expression(const Section& section, Visit visit) {
  for (const Memory memory : all_memories) {
    for (const Fixup& fixup : section.chunks[memory].fixups) visit(fixup.value, fixup.location);
    for (const Gap& gap : section.chunks[memory].gaps) {
      visit(gap.amount.terms, gap.location);
      visit(gap.fill.terms, gap.location);
    }
  }
}

/// Takes in the objects and the archive members that they need, and binds every name to its definition.
void resolve(Context& context, std::span<const Object> objects, std::span<const Archive> archives);
/// Decides which sections stay, and in what order.
void collect(Context& context);
void report_undefined(Context& context);
/// Gives every live unit its addresses, for the sites' present forms. Returns a gap whose size does not
/// settle.
const Gap* lay_out(Context& context);
/// Chooses the form of every instruction that has several and is safe to change.
void relax(Context& context);
/// False if no image can be made of this layout.
bool check_layout(Context& context);
/// Where names have types: each has one type and address, and none is laid on one that has its own.
void check_variables(Context& context);
void emit(Context& context, Image& image);
void list_blocks(const Context& context, Image& image);
void check_assertions(Context& context);
DebugInfo describe(const Context& context);

/// "section 'name'", or "the unnamed section of 'file'".
std::string title_of(const Unit& unit);

}  // namespace asmkit::linking
