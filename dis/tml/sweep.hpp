#pragma once

#include <map>
#include <set>

#include "isa/tml/codec.hpp"
#include "object/image.hpp"

namespace asmkit::tml {

/// The words that one line of a disassembly shows.
struct Piece {
  Address size = 1;
  /// Nothing if we do not know these words.
  std::optional<Instruction> instruction{};
  /// A word of a table of addresses.
  bool is_entry = false;
};

struct Sweep {
  /// By address. They cover the blocks.
  std::map<Address, Piece> pieces;
  /// The addresses that jumps, calls and tables lead to.
  std::set<Address> targets;
};

/// Finds where the instructions of an image begin.
Sweep sweep(const Image& image, Generation generation);

/// How many entries at most the table has whose address this instruction tells the drive; 0 if it tells none.
std::size_t entries_of_table_set_by(const Instruction& instruction);

}  // namespace asmkit::tml
