#pragma once

#include <deque>

#include "base/string_map.hpp"
#include "link/linker.hpp"

/// The state that the linker's passes share. `link` in linker.cpp calls them in order. The objects are never
/// changed: all that the linker decides about them is held here.
namespace asmkit::linking {

struct InputObject;
struct InputSection;

/// An instruction whose encoding `--relax` chooses.
struct RelaxedInstruction {
  std::span<const Form> forms;
  std::uint8_t chosen = 0;
  /// For a push, the field that the source wrote. `imm16:0xFFFF` pushes -1, and so must any other form of it.
  const Field* pushed_as = nullptr;
  Value value;
  Location location;

  [[nodiscard]] const Form& form() const { return forms[chosen]; }
  /// What the machine makes of the operand `number`.
  [[nodiscard]] std::int64_t effective(std::int64_t number) const {
    return pushed_as == nullptr ? number
                                : sign_extend(static_cast<std::uint64_t>(number), 8U * pushed_as->octets);
  }
};

/// A part of a section whose size the linker decides: either a gap or a relaxed instruction.
struct VariablePart {
  Offset offset = 0;
  /// Its size in the object, and in the image.
  Offset stored_cells = 1;
  Address cells = 0;
  /// How far this part and those before it move what follows, modulo 2^64.
  Address shift = 0;
  const Gap* gap = nullptr;
  RelaxedInstruction* relaxed = nullptr;
};

/// Where a section lies in one memory.
struct Placement {
  Extent extent;
  /// In order of offset.
  std::vector<VariablePart> parts;

  [[nodiscard]] Address address_of(Offset offset) const {
    return extent.start + offset + (parts.empty() ? 0 : shift_before(offset));
  }
  [[nodiscard]] std::size_t parts_before(Offset offset) const;
  [[nodiscard]] Address shift_before(Offset offset) const;
};

/// Why a section is in the image, for the map.
struct KeepReason {
  std::string_view text;
  /// The section that `text` goes on to name, if any.
  const InputSection* other = nullptr;
};

/// One section of one object, and what the linker has decided about it.
struct InputSection {
  const InputObject* input = nullptr;
  const Section* stored = nullptr;
  /// It goes into the image.
  bool live = false;
  /// Where the source or `--section-start` places it.
  PerMemory<std::optional<Address>> address;
  PerMemory<Placement> placement{};
  /// Its place in `Context::order`, or SIZE_MAX if it is not there.
  std::size_t position = SIZE_MAX;
  KeepReason kept_because{};
  /// Its program octets with the depths of named words filled in. Empty if it uses no names.
  Bytes placed_code{};
  /// With `describe`: the names of the stack's words, as in `WordNames` but by offset.
  std::vector<WordNames::At> word_names{};

  [[nodiscard]] bool is_test() const { return stored->retention == Retention::Test; }
  /// It comes after the program, and only if it is needed. That holds for tests too.
  [[nodiscard]] bool is_library() const { return stored->retention == Retention::Library || is_test(); }
  [[nodiscard]] bool has_cells(Memory memory) const { return !stored->chunks[memory].octets.empty(); }
  [[nodiscard]] ByteView octets(Memory memory) const {
    return memory == Memory::Program && !placed_code.empty() ? placed_code : stored->chunks[memory].octets;
  }
  /// The linker brought it in, and chooses its place: it is a library section, or in an archive member.
  [[nodiscard]] bool is_supplied() const;
};

/// Where a label is.
struct Definition {
  InputSection* section = nullptr;
  const Symbol* symbol = nullptr;
  /// A copy of the symbol's, which saves a cache miss for each fix-up.
  PerMemory<Offset> offset{};

  [[nodiscard]] Address address(Memory memory) const {
    return section->placement[memory].address_of(offset[memory]);
  }
};

/// An object that takes part in the link.
struct InputObject {
  const Object* object = nullptr;
  bool from_archive = false;
  /// The linker made it: see `add_stop_code`.
  bool is_stop_code = false;
  /// In the order of the object's.
  std::vector<InputSection> sections;
  /// One for each of the object's symbols. That of an undefined symbol has no section.
  std::vector<Definition> definitions;

  [[nodiscard]] const Definition& definition(const Term& term) const {
    return definitions[static_cast<std::size_t>(term.value)];
  }
  [[nodiscard]] Evaluated evaluate(TermRange range) const;
  [[nodiscard]] Evaluated evaluate(const Value& value) const {
    return value.known() ? Evaluated{value.number, {}} : evaluate(value.terms);
  }
  /// The memory that the expression is an address in, which is so if moving that memory's labels moves the
  /// result just as far. `{$x + 4}` is an address; `{$end - $start}` and `{$x >> 8}` are not.
  [[nodiscard]] std::optional<Memory> memory_addressed_by(TermRange range) const;

  /// Calls `visit(definition, memory)` for each label in the expression that is defined.
  template <typename Visit>
  void for_each_label(TermRange range, Visit visit) const {
    for (const Term& term : object->expression(range)) {
      if (term.op == Op::Symbol && definition(term).section != nullptr)
        visit(definition(term), static_cast<Memory>(term.memory));
    }
  }
};

inline bool InputSection::is_supplied() const { return is_library() || input->from_archive; }

/// Whether the programmer decides that `b` comes after `a`, so that code or a table may run on from one into
/// the other. That holds for all the user's own sections, and within one archive member or one file's
/// library.
inline bool written_together(const InputSection& a, const InputSection& b) {
  if (!a.is_supplied() && !b.is_supplied()) return true;
  if (!a.stored->test_identity.empty() || !b.stored->test_identity.empty()) return &a == &b;
  return a.input == b.input && a.is_library() == b.is_library() && a.is_test() == b.is_test();
}

/// The problem of an expression that names an undefined or dropped label. `report_undefined` reports those,
/// so the other passes keep quiet about it.
inline constexpr std::string_view no_address = "a label has no address";

/// Cells of a section that `--relax` left at their size, by their offsets, as their addresses still change.
struct UnrelaxedCells {
  const InputSection* section = nullptr;
  Offset first = 0;
  Offset end = 0;
  std::string_view reason;
  Location location;
};

/// An error that counts only if its section is not an unused part of a library.
struct HeldError {
  const InputSection* section = nullptr;
  Diagnostic diagnostic;
  /// It follows from another error, so it is shown only if no other is.
  bool is_consequence = false;
};

struct Context {
  const Isa& isa;
  const LinkOptions& options;
  Diagnostics& diagnostics;
  std::deque<InputObject> inputs{};
  StringMap<Definition> globals{};
  /// The live sections, in the order of layout.
  std::vector<InputSection*> order{};
  /// Supplied sections go after the highest address in this memory, as they collide with another otherwise.
  PerMemory<bool> supplied_go_last{};
  /// The objects that hold stop code, which the linker makes itself.
  std::deque<Object> own_objects{};
  /// By opcode. Empty until a pass that reads instructions calls `read_opcode_rules`.
  std::vector<OpcodeRules> opcode_rules{};
  std::deque<RelaxedInstruction> relaxed_instructions{};
  std::vector<UnrelaxedCells> unrelaxed{};
  /// The instructions and cells whose value could not be worked out.
  PerMemory<std::vector<Address>> unresolved{};
  std::vector<HeldError> word_errors{};
  /// What `InputSection::word_names` refers to.
  std::vector<std::vector<NamedWord>> named_stacks{};

  void read_opcode_rules();
  InputObject& add_input(const Object& object);
  void set_order(std::vector<InputSection*> sections);
  /// One past the highest address that is used.
  [[nodiscard]] Address end_of(Memory memory) const;
  /// The same without reserved sections: the size of the image.
  [[nodiscard]] Address end_of_image(Memory memory) const;
  /// Addresses wrap at the memory's size, rounded up to a power of two. These are the bits that count.
  [[nodiscard]] Address address_mask(Memory memory) const;
};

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
  for (const TestDirective& directive : section.test_directives) {
    for (const Value& value : directive.values) visit(value.terms, directive.location);
  }
}

/// Takes in the objects and the archive members that they need, and binds every name to its definition.
void resolve(Context& context, std::span<const Object> objects, std::span<const Archive> archives);
/// Puts all sections in the order of layout.
void order_sections(Context& context);
/// Works out the depth of the word that each `@name` and `rot:@name` means.
void place_words(Context& context);
void report_word_errors(Context& context);
/// Decides which sections stay.
void collect(Context& context);
/// Puts the target's stop code wherever execution could run on into code that the linker supplied.
void add_stop_code(Context& context);
/// Does the same once supplied code has been moved after the highest section. Needs the new layout.
void adjust_stop_code(Context& context);
/// A token such as `HEAD` is a hex number, which is surely a slip if another file has a label of that name.
void report_hex_labels(Context& context);
void report_undefined(Context& context);
/// Reports each name of a `%targets` that is neither code nor a table.
void check_targets(Context& context);
/// Chooses the form of every instruction that has several and is safe to change.
void relax(Context& context);
/// Gives every live section its addresses, with relaxed instructions in their present forms. Returns null,
/// or a gap whose length depends on itself and never settles.
const Gap* lay_out(Context& context);
/// Sets `supplied_go_last` for each memory where the present layout needs it. True if that changed anything.
bool avoid_collisions(Context& context);
/// `lay_out`, and again if `avoid_collisions` asks for it.
const Gap* lay_out_without_collisions(Context& context);
/// Reports overlaps and overflows. False if no image can be made of this layout.
bool check_layout(Context& context);
/// Lets the target compare what the files declare, if its names have types.
void check_declarations(Context& context);
void emit(Context& context, Image& image);
/// False for an assertion about a section that was dropped.
bool applies(const InputObject& input, const Assertion& assertion);
void check_assertions(Context& context);
DebugInfo describe(const Context& context);

/// "section 'name'", or "the unnamed section of 'file'".
std::string title_of(const InputSection& section);

}  // namespace asmkit::linking
