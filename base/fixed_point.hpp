#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace asmkit {

/// A fixed-point number is an integer that counts in 65,536ths.
inline constexpr unsigned fraction_bits = 16;
inline constexpr std::int64_t fixed_point_one = std::int64_t{1} << fraction_bits;

/// The shortest decimal, with a point, that rounds to this fixed-point number.
std::string fixed_point_text(std::int64_t number);

/// A decimal with no sign, such as 1.5, times `unit`, to the nearest integer. Nothing if it is no such
/// number, or if the result would not be exact in a double.
std::optional<std::int64_t> parse_scaled(std::string_view decimal, std::int64_t unit);

}  // namespace asmkit
