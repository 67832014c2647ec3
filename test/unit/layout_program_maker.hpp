#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace asmkit::testing {

/// A core0 program whose result depends on the distances between its cells, but not on their addresses.
struct LayoutProgram {
  std::string target;
  /// The sources, in the order of the command line. The last `members` of them go into an archive.
  std::vector<std::string> files;
  std::size_t members = 0;
};

/// The same seed gives the same program everywhere.
LayoutProgram make_layout_program(std::uint64_t seed);

}  // namespace asmkit::testing
