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
  /// The opcode may be overwritten, or an operand that is an address: nothing about it is sure.
  bool unknown = false;
  bool operand_patched = false;
  /// The top of the dstack, if it is sure to have been pushed just before.
  std::optional<std::int64_t> top{};
  /// The program address that it jumps, calls or stores to, if that is sure.
  std::optional<Address> target{};

  [[nodiscard]] const Opcode& info() const { return instruction.info(); }
  [[nodiscard]] Address after() const { return address + instruction.size; }
};

struct DeclaredEffect {
  std::int64_t takes = 0;
  std::int64_t leaves = 0;
  /// It says that the depth varies.
  bool variable = false;
  std::string_view text;
  Location location;
};

class Program {
 public:
  explicit Program(const Image& linked);

  /// Null where no instruction begins.
  [[nodiscard]] const Code* at(Address address) const;
  /// The instruction that `code` runs on into.
  [[nodiscard]] const Code* following(const Code& code) const;
  /// The first address from `address` on that is not padding of `nop`s.
  [[nodiscard]] Address past_padding(Address address) const;
  [[nodiscard]] const DeclaredEffect* effect_at(Address address) const;
  [[nodiscard]] bool starts_routine(Address address) const;

  const Image& image;
  /// By address.
  std::vector<Code> codes;
  std::map<Address, DeclaredEffect> effects;
  /// The targets of `intset`.
  std::vector<Address> handlers;
  /// Control may go where no one can tell before the run.
  bool has_unknown_flow = false;

 private:
  void mark_targets();
  void find_constants();
  void mark_patches();
  void patch(Extent extent);

  std::vector<Address> called_;
};

}  // namespace asmkit::core0::checking
