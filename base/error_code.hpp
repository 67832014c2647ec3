#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "base/bytes.hpp"

namespace asmkit {

/// The kind of an error, for programs that read diagnostics. Each has an entry in docs/diagnostics.md.
enum class ErrorCode : std::uint8_t {
  Syntax,
  UnknownWord,
  Operand,
  OutOfRange,
  Undefined,
  Redefined,
  Ambiguous,
  Unbalanced,
  Misplaced,
  Arguments,
  Arithmetic,
  NotConstant,
  Type,
  Unsupported,
  Assertion,
  ErrorDirective,
  Cycle,
  Layout,
  Limit,
  Encoding,
  CannotRead,
  CannotWrite,
  UnsafeOutput,
  BadFile,
  WrongTarget,
  Usage,
  Fault,
  Hazard,
  NamedWord,
  RunsOff,
};

/// In the order of `ErrorCode`. Users' programs match on these, so a released name never changes.
inline constexpr auto error_code_names = std::to_array<std::string_view>({
    "syntax",       "unknown-word", "operand",     "out-of-range",    "undefined",     "redefined",
    "ambiguous",    "unbalanced",   "misplaced",   "arguments",       "arithmetic",    "not-constant",
    "type",         "unsupported",  "assertion",   "error-directive", "cycle",         "layout",
    "limit",        "encoding",     "cannot-read", "cannot-write",    "unsafe-output", "bad-file",
    "wrong-target", "usage",        "fault",       "hazard",          "named-word",    "runs-off",
});
static_assert(error_code_names.size() == index_of(ErrorCode::RunsOff) + 1);

constexpr std::string_view name_of(ErrorCode code) { return error_code_names[index_of(code)]; }

}  // namespace asmkit
