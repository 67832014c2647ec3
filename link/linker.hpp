#pragma once

#include <map>
#include <span>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

namespace asmkit {

struct LinkOptions {
  bool gc_sections = false;
  /// Needs objects with lines.
  bool relax = false;
  /// Fill in `Image::debug`.
  bool describe = false;
  PerMemory<std::optional<Address>> fitted;
  /// From --fill: the value of the cells between placed sections.
  std::int64_t fill = 0;
  /// Places the first section of each name.
  std::map<std::string, PerMemory<std::optional<Address>>, std::less<>> section_starts;
};

/// Joins `objects`, and the archive members that they need. All are for `isa`. If errors are reported, the
/// image is not to be used.
Image link(const Isa& isa, std::span<const Object> objects, std::span<const Archive> archives,
           const LinkOptions& options, Diagnostics& diagnostics);

}  // namespace asmkit
