#pragma once

#include "link/instructions.hpp"

// `--relax` and `--gc-sections` both move cells. That is harmless where the program names a label, as the
// linker fills in the new address. It is not where the program relies on a distance, as `.table 10 add jmp`
// does. So both ask the same question first: which distances might this program rely on?

namespace asmkit::linking {

/// Beyond every image, and small enough to add to.
inline constexpr Address all_addresses = Address{1} << 62;

/// What may not change within a `Reliance`.
struct Rule {
  /// For the map. Each has a row in docs/linking.md.
  std::string_view reason;
  /// `--gc-sections` keeps the sections there. Otherwise the rule is only for `--relax`.
  bool keeps_sections = true;
  /// The rule is a precaution. A branch there that is out of reach may still be made longer, as the program
  /// would not link otherwise.
  bool allows_growth = false;
};

/// The section, and the place in the source, that give rise to something.
struct Cause {
  const InputSection* section = nullptr;
  Location location;
};

/// The program may rely on every distance between two addresses.
struct Reliance {
  Rule rule;
  Cause cause;
  Memory memory = Memory::Program;
  Address first = 0;
  Address last = 0;
  /// It may also run, read or write the cell at `last`, which must stay although its size may change.
  bool uses_last = false;
};

/// The sections must be laid out, and `instructions` listed in that layout.
std::vector<Reliance> find_reliances(const Context& context, std::span<const LaidInstruction> instructions);

/// Adds the reliances of a program that runs through data, or through the padding between its parts.
void add_executed_data(const Context& context, std::span<const Address> targets, std::vector<Reliance>& out);

}  // namespace asmkit::linking
