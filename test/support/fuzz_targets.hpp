#pragma once

#include <span>
#include <string_view>

namespace asmkit::testing {

/// Feeds arbitrary input to one reader. A broken promise throws std::logic_error.
struct FuzzTarget {
  std::string_view name;
  void (*feed)(std::string_view input);
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace asmkit::testing
