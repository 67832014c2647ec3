#pragma once

#include <map>

#include "isa/vertex/table.hpp"

/// Our own file format for Vertex: see docs/vertex.md.
namespace asmkit::vertex {

inline constexpr std::string_view bytecode_mark = "\x7FVTX";
inline constexpr std::size_t header_octets = 16;

/// Appends the package, and notes in it the address of each instruction.
void encode(Package& package, Bytes& out);
/// Fills in the header of a linked program, and checks it as `load` does. Throws Failure.
void seal(Bytes& file);

/// An index into `Program::packages`, and one into that package's functions.
using FunctionPlace = std::pair<std::size_t, std::size_t>;

struct Program {
  std::vector<Package> packages;
  /// By qualified signature.
  std::map<std::string, FunctionPlace, std::less<>> functions;
  FunctionPlace entry;
};

/// Verifies the whole file, so the result can be run with no check of types or stack depth. Throws Failure.
Program load(ByteView file);

}  // namespace asmkit::vertex
