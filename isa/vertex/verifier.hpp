#pragma once

#include "base/diagnostics.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

/// Parameters, locals and globals are numbered with one octet.
inline constexpr std::size_t most_numbered = 256;
inline constexpr std::size_t deepest_stack = 1024;

/// Checks a package by itself: names, numbers, library calls, and the types on the stack along every path.
/// The assembler and the loader both use it.
void verify(const Package& package, Diagnostics& diagnostics);

}  // namespace asmkit::vertex
