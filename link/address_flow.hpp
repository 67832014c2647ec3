#pragma once

#include "link/reliance.hpp"

namespace asmkit::linking {

/// How far an address that is used as a value could be followed.
enum class Fate : std::uint8_t {
  /// To the instruction that uses it, or to its place in a difference of two addresses.
  Followed,
  /// It went into memory, to a routine or past a branch, where anything may be done with it.
  PassedOn,
  /// It was compared with another word, so it may mark where a walk through memory stops.
  Compared,
  /// Something that only the run knows was added to it.
  Indexed,
  /// It went into some other calculation, whose result may lie on either side of it.
  Calculated,
};

/// A label whose address is used as a value.
struct LabelValue {
  const Definition* label = nullptr;
  Memory memory = Memory::Program;
  Fate fate = Fate::PassedOn;
  Cause cause;
};

/// What is known of the program addresses that are not known exactly, from least to most worrying.
enum class Doubt : std::uint8_t {
  None,
  /// They come straight from memory, or are only stored to.
  Loaded,
  /// One comes from other code, which may have calculated it.
  MayBeSum,
  Sum,
  /// One is calculated, and not only by adding.
  AnyCalculation,
};

/// A mention of a program label in an expression.
struct Reference {
  Address target = 0;
  /// `all_addresses` if it is in data memory.
  Address from = 0;
};

struct AddressFlow {
  /// In order of target.
  std::vector<Reference> references;
  /// The targets alone.
  std::vector<Address> targets;
  std::vector<LabelValue> values;
  /// Those whose two ends are known.
  std::vector<Reliance> reliances;
  /// The instructions that jump or store to a program address that only the run knows.
  std::vector<Cause> unknown_uses;
  Doubt doubt = Doubt::None;
  /// Something is subtracted from a word that only the run knows, which may be an address that was passed on.
  bool lowers_unknown_word = false;
  /// How far before and after a label a load or store through an unknown address may reach, going by the
  /// constants that are added to such addresses.
  PerMemory<Address> reach_before;
  PerMemory<Address> reach_after;
};

AddressFlow follow_addresses(const Context& context, std::span<const LaidInstruction> instructions);

}  // namespace asmkit::linking
