#pragma once

#include <string_view>
#include <vector>

#include "object/image.hpp"

namespace asmkit {

/// What one `%reserve` of a disassembly sets aside.
struct Reservation {
  /// Empty if no label stands there.
  std::string_view name;
  Extent extent;
};

/// The image's reserved words, cut at each label, in order of address.
std::vector<Reservation> list_reservations(const Image& image);

}  // namespace asmkit
