#pragma once

#include <fmt/format.h>

#include "base/bytes.hpp"
#include "base/diagnostics.hpp"

namespace asmkit {

/// The bits that stand for `value` in a place of that width. Throws Failure unless it fits there, as a signed
/// or as an unsigned number.
inline std::uint64_t fitted_to(unsigned bits, std::int64_t value) {
  const std::uint64_t low = static_cast<std::uint64_t>(value) & (UINT64_MAX >> (64 - bits));
  if (static_cast<std::int64_t>(low) != value && sign_extend(low, bits) != value)
    throw Failure(ErrorCode::OutOfRange, fmt::format("{} does not fit in {} bits", value, bits));
  return low;
}

}  // namespace asmkit
