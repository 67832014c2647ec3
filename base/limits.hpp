#pragma once

#include <cstddef>

/// Each of these is stated in docs/limits.md.
namespace asmkit::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;
inline constexpr std::size_t source_octets = 256 * mebibyte;
#ifdef FUZZING_BUILD_UNSAFE_FOR_PRODUCTION
// A fuzzer should reach the limits often, and cheaply.
inline constexpr std::size_t scale_down = 1024;
#else
inline constexpr std::size_t scale_down = 1;
#endif
inline constexpr std::size_t image_octets = 256 * mebibyte / scale_down;
/// A text format spends up to three characters on an octet.
inline constexpr std::size_t stored_file_octets = 3 * image_octets;
inline constexpr std::size_t expanded_octets = 256 * mebibyte / scale_down;
inline constexpr std::size_t expansions = 4 * mebibyte / scale_down;
/// What an emulated program may allocate, where its machine sets no bound.
inline constexpr std::size_t emulated_octets = 256 * mebibyte / scale_down;
inline constexpr std::size_t json_octets = 16 * mebibyte;
inline constexpr std::size_t nesting = 256;
inline constexpr std::size_t link_time_terms = 4096;
inline constexpr std::size_t object_terms = 16 * mebibyte;
inline constexpr std::size_t built_name_octets = 4096;
inline constexpr std::size_t layout_rounds = 200;
inline constexpr std::size_t live_word_names = 128;
inline constexpr std::size_t errors_shown = 100;

}  // namespace asmkit::limits
