#pragma once

// The C++ library of Debian 12's Emscripten lacks parts of C++20. Every source of the WebAssembly build gets
// them through this header, the ranges algorithms from range-v3.

#include <algorithm>
#include <bit>

#if !defined(__cpp_lib_bit_cast)
namespace std {  // NOLINT(cert-dcl58-cpp)
template <typename To, typename From>
constexpr To bit_cast(const From& from) {
  return __builtin_bit_cast(To, from);
}
}  // namespace std
#endif

#if !defined(__cpp_lib_ranges)
#include <range/v3/algorithm.hpp>

namespace std::ranges {  // NOLINT(cert-dcl58-cpp)
using ::ranges::adjacent_find, ::ranges::all_of, ::ranges::any_of, ::ranges::binary_search, ::ranges::copy,
    ::ranges::copy_if, ::ranges::count, ::ranges::count_if, ::ranges::equal, ::ranges::equal_range,
    ::ranges::fill, ::ranges::find, ::ranges::find_if, ::ranges::find_if_not, ::ranges::for_each,
    ::ranges::includes, ::ranges::is_sorted, ::ranges::lower_bound, ::ranges::max, ::ranges::max_element,
    ::ranges::min, ::ranges::min_element, ::ranges::minmax_element, ::ranges::mismatch, ::ranges::move,
    ::ranges::none_of, ::ranges::partition_point, ::ranges::replace, ::ranges::replace_if, ::ranges::reverse,
    ::ranges::rotate, ::ranges::sort, ::ranges::stable_partition, ::ranges::stable_sort, ::ranges::transform,
    ::ranges::upper_bound;
}  // namespace std::ranges
#endif
