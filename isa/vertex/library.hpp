#pragma once

#include <map>

#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

// clang-format off
enum class Builtin : std::uint8_t {
  Add, Sub, Mul, Div, Mod, Neg, Power, Root, Logarithm, ToHex, FromHex, Shl, Shr, And, Or, Xor, Not,
  Eq, Gt, Lt, Ge, Le,
  ToBool, ToInt, ToFloat, ToString,
  Length, Join, Character, Blank, Substring, Remove, Repeat,
  Write, WriteLine, ClearScreen, ReadKey, ReadLine, LineEnd, Exit, Pass, Date, Time, InvalidOperation, BadArgument, ArgumentRange,
};
// clang-format on

/// The functions of the `std.` packages, by their qualified signature.
const std::map<std::string, Builtin, std::less<>>& library();

constexpr bool is_library_package(std::string_view name) { return name.starts_with("std."); }
bool library_has_package(std::string_view name);
/// True for the library functions that end the program.
bool never_returns(const Signature& callee);

}  // namespace asmkit::vertex
