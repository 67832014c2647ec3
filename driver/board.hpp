#pragma once

#include "driver/inputs.hpp"

/// What a board file means for a build: the memories' sizes, and the buses that the library talks to.
namespace asmkit {

/// Reads `request.board_path`, if there is one, into `request.input.board`, and fills in the sizes and the
/// library's buses where no flag gave them. False after errors.
bool load_board(FileSystem& files, ProgramRequest& request, Sources& sources, Diagnostics& diagnostics);

/// Throws Failure if the board has what the target cannot use.
void check_board_suits(const InputOptions& options, const Target& target);

/// The library's bus numbers are fixed when a source is assembled. Throws Failure if one of the objects has
/// other numbers than another, or than the board.
void check_library_buses(std::span<const Object* const> objects, const InputOptions& options);

}  // namespace asmkit
