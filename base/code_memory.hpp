#pragma once

#include <memory>

#include "base/bytes.hpp"

namespace asmkit {

/// Memory for the host's own machine code. No page of it is ever writable and executable at once.
class CodeMemory {
 public:
  /// Each copy begins at a multiple of this.
  static constexpr std::size_t alignment = 64;

  virtual ~CodeMemory() = default;
  /// Gives a copy that can be run. Null if there is no room, or the system refuses: what was added before
  /// must then no longer be run either.
  virtual const void* add(ByteView code) = 0;
};

/// Gives null if the system refuses.
using MakeCodeMemory = std::unique_ptr<CodeMemory> (*)(std::size_t octets);

}  // namespace asmkit
