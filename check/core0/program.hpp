#pragma once

#include <map>

#include "isa/core0/codec.hpp"
#include "object/image.hpp"

namespace asmkit::core0::checking {

/// An instruction that the source wrote as one, and what is known of it before the program runs.
struct Code {
  Address address = 0;
  Instruction instruction;
  /// Something may jump here.
  bool is_target = false;
  /// What it does is not known, because its opcode, or an operand that is an address, may be overwritten.
  bool unknown = false;
  /// Its operand is not known: the program may overwrite it, or the link could not work it out.
  bool operand_patched = false;
  /// It is the `return` that the linker puts between the program and the library.
  bool added_by_linker = false;
  /// The top two words of the dstack, where they are sure to have been pushed just before.
  std::optional<std::int64_t> top{};
  std::optional<std::int64_t> second{};
  /// The program address that it jumps, calls or stores to, if that is sure.
  std::optional<Address> target{};
  /// For a `call` or `jmp` with no `target`: where its `%targets` lets it go, in order. Empty if it has none.
  std::span<const Address> targets{};

  [[nodiscard]] const Opcode& info() const { return instruction.info(); }
  [[nodiscard]] Address after() const { return address + instruction.size; }
  /// It is a call or jump that may go anywhere.
  [[nodiscard]] bool goes_anywhere() const {
    return (info().flow == Flow::Call || info().flow == Flow::Jump) && !target && targets.empty();
  }
};

/// An `%effect`.
struct DeclaredEffect {
  std::int64_t takes = 0;
  std::int64_t leaves = 0;
  /// It says that the depth varies.
  bool variable = false;
  std::string_view text;
  Location location;
};

/// A linked image as a list of instructions, with what can be learnt of each without following any path.
class Program {
 public:
  explicit Program(const Image& linked);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// Null where no instruction begins.
  [[nodiscard]] const Code* at(Address address) const;
  /// The instruction that `code` runs on into.
  [[nodiscard]] const Code* following(const Code& code) const;
  /// The instruction that ends where `code` begins.
  [[nodiscard]] const Code* preceding(const Code& code) const;
  /// The first address from `address` on that is not padding of `nop`s.
  [[nodiscard]] Address past_padding(Address address) const;
  [[nodiscard]] const DeclaredEffect* effect_at(Address address) const;
  [[nodiscard]] bool is_called(Address address) const;
  [[nodiscard]] bool is_handler(Address address) const;
  /// Some named label has this program address.
  [[nodiscard]] bool has_label(Address address) const;
  /// It is called, or has an `%effect`.
  [[nodiscard]] bool starts_routine(Address address) const;
  /// How many `loop` and `iloop` instructions have this end.
  [[nodiscard]] std::size_t loops_ending_at(Address address) const;
  /// Some instruction with a known target stores into these octets.
  [[nodiscard]] bool is_stored_into(Extent extent) const;
  /// A word that is sent to this bus ends the run.
  [[nodiscard]] bool is_exit_bus(std::int64_t bus) const;

  const Image& image;
  /// By address.
  std::vector<Code> codes;
  std::map<Address, DeclaredEffect> effects;
  /// The targets of `intset`, in order.
  std::vector<Address> handlers;
  /// Where a core begins with everything cleared, in order: 0, and the targets of `reset` and `inceptp`.
  std::vector<Address> fresh_starts{0};
  /// It has a `sef`.
  bool catches_faults = false;
  /// Control may go where no one can tell before the run.
  bool has_unknown_flow = false;

 private:
  void decode_lines();
  void list_targets();
  void read_declared_targets();
  [[nodiscard]] std::vector<Address> merge_target_lists(std::span<const std::size_t> lists) const;
  void mark_targets();
  void find_constants();
  void mark_patches();
  void patch(Address address);

  Address address_mask_;
  // These three are sorted.
  std::vector<Address> called_;
  std::vector<Address> loop_ends_;
  std::vector<Address> stored_octets_;
  /// What `Code::targets` refer to, by the lists that a `%targets` names.
  std::map<std::vector<std::size_t>, std::vector<Address>> target_sets_;
};

}  // namespace asmkit::core0::checking
