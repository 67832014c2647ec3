#pragma once

#include "base/diagnostics.hpp"
#include "object/board.hpp"

/// The TOML file that describes a board. See docs/boards.md.
namespace asmkit {

inline constexpr BusNumber most_buses = 32;

struct BoardFile {
  Board board{};
  // The file is read before the target is known, so these are kept for the errors that depend on it.
  std::optional<SourceRange> first_bus{};
  /// The first word among the events that does not fit 32 bits.
  std::optional<SourceRange> first_wide_word{};
};

/// Reports all the file's errors, and leaves the faulty parts out of the result.
BoardFile read_board_file(FileId file, Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit
