#pragma once

#include <set>

#include "asm/lost_names.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

struct ParsedSource {
  std::vector<Package> packages;
  /// The locations of the functions that lack a statement because of an error. Their types cannot be checked.
  std::set<Location> damaged;
};

/// Reads draft 2.5 or release 2.0, whichever the first statement is in. A statement with an error is reported
/// and left out. The names of functions and packages that are lost in that way go to `lost`.
ParsedSource parse(const AssembleJob& job, OriginId origin, LostNames& lost);

}  // namespace asmkit::vertex
