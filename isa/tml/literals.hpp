#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace asmkit::tml {

enum class Type : std::uint8_t { Int, Long, Fixed };
inline constexpr auto type_names = std::to_array<std::string_view>({"int", "long", "fixed"});

/// A literal of a variable of that type, as its bits: decimal, hex or fixed-point, with any sign and the
/// suffixes L and U. Throws Failure, with no location.
std::uint32_t literal_bits(std::string_view text, Type type);

/// The type of a literal where no variable gives one. Throws as `literal_bits` does.
Type literal_type(std::string_view text);

/// The shortest decimal, with a point, that gives these bits of a `fixed`.
std::string fixed_text(std::uint32_t bits);

}  // namespace asmkit::tml
