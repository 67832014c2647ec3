#pragma once

#include <unordered_map>

#include "link/context.hpp"

namespace asmkit::linking {

struct ImpliedUse {
  Memory memory;
  Extent extent;
};

/// The cells that each section depends on without naming their labels, at the addresses that they have when
/// nothing is dropped. It leaves the sections laid out so.
std::unordered_multimap<const Unit*, ImpliedUse> find_implied_uses(Context& context);

}  // namespace asmkit::linking
