#pragma once

#include <map>

#include "driver/inputs.hpp"

/// What a board file means for a build: the memories' sizes, and the buses that the library talks to.
namespace asmkit {

/// Reads `request.board_path`, if there is one, into `request.input.board`, and fills in the sizes and the
/// library's buses where no flag gave them. False after errors.
bool load_board(FileSystem& files, ProgramRequest& request, Sources& sources, Diagnostics& diagnostics);

/// Throws Failure if the board has what the target cannot use.
void check_board_suits(const InputOptions& options, const Target& target);

/// The library's bus numbers are fixed when a source is assembled, so the objects of a link must agree.
class LibraryBusCheck {
 public:
  explicit LibraryBusCheck(const InputOptions& options) : options_(options) {}
  /// Throws Failure if the object has other numbers than an earlier one, or than the board.
  void operator()(const Object& object);

 private:
  struct Seen {
    const Object* object = nullptr;
    std::int64_t bus = 0;
  };
  const InputOptions& options_;
  /// By the name of the library's constant.
  std::map<std::string_view, Seen> seen_;
};

}  // namespace asmkit
