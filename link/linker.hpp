#pragma once

#include <functional>
#include <map>
#include <span>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

namespace asmkit {

struct LinkOptions {
  /// These two read the instructions, so the objects must have been assembled with their lines.
  bool gc_sections = false;
  bool relax = false;
  /// Fill in `Image::debug`.
  bool describe = false;
  /// For an editor that knows only a part of the program. A name that another file might define still fails
  /// the link, but is reported only once, and not as an error.
  bool is_part = false;
  /// The sizes of the board's memories in cells, where they were given.
  PerMemory<std::optional<Address>> fitted;
  /// From --fill: the value of the cells between placed sections.
  std::int64_t fill = 0;
  /// Places the first section of each name.
  std::map<std::string, PerMemory<std::optional<Address>>, std::less<>> section_starts;
  /// If set, it is shown each object or archive member that joins the link. It may throw Failure.
  std::function<void(const Object&)> check_object;
  /// If set, messages spell a name as its source does, in a language where letter case means nothing.
  const Sources* sources = nullptr;
};

/// Joins `objects`, and the archive members that they need. All are for `isa`. After an error the image must
/// not be run or written, but it still describes as much as could be worked out: see `ImageLine::unresolved`.
/// If the sections could not be laid out, it has labels but no cells or lines.
Image link(const Isa& isa, std::span<const Object> objects, std::span<const Archive> archives,
           const LinkOptions& options, Diagnostics& diagnostics);

}  // namespace asmkit
