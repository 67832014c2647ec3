#pragma once

#include <cstddef>

/// Each of these is stated in docs/limits.md.
namespace asmkit::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;
inline constexpr std::size_t source_octets = 256 * mebibyte;
inline constexpr std::size_t image_octets = 256 * mebibyte;
/// A text format spends up to three characters on an octet.
inline constexpr std::size_t stored_file_octets = 3 * image_octets;
inline constexpr std::size_t expanded_octets = 256 * mebibyte;
inline constexpr std::size_t expansions = 4 * mebibyte;
inline constexpr std::size_t nesting = 1000;
inline constexpr std::size_t link_time_terms = 4096;
inline constexpr std::size_t object_terms = 16 * mebibyte;
inline constexpr std::size_t layout_rounds = 200;
inline constexpr std::size_t errors_shown = 100;

}  // namespace asmkit::limits
