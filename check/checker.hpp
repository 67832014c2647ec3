#pragma once

#include <string>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

namespace asmkit {

/// What the checker knows of the operand stack just before one instruction.
struct StackAt {
  Address address = 0;
  /// The first instruction of the routine that `depth` counts from.
  Address routine = 0;
  /// Words more than when that routine was entered, so negative once it has used its arguments. Nothing if
  /// paths disagree, or only the run knows.
  std::optional<std::int64_t> depth{};
  /// The same just after the instruction, and for a call when it has returned.
  std::optional<std::int64_t> depth_after{};
  /// The caller's words that the routine takes.
  std::int64_t inputs = 0;
  /// Where control goes on to, unless it branches. Nothing after a jump or a return.
  std::optional<Address> next{};
  /// The words that have names, from the top down.
  std::vector<NamedWord> names{};
};

struct CheckResult {
  /// A table of the worst-case depth of each stack.
  std::string stack_usage;
  /// For each instruction that control reaches, or would from a label, by address. Empty unless it was asked
  /// for.
  std::vector<StackAt> stacks{};
};

enum class WantStacks : bool { No, Yes };

/// Looks for mistakes in an image that was linked with `describe`, and gives the warnings that `diagnostics`
/// wants. The image may come from a link that failed: nothing is followed through an unresolved operand.
using CheckFunction = CheckResult (*)(const Image& image, const Sources& sources, Diagnostics& diagnostics,
                                      WantStacks want_stacks);

}  // namespace asmkit
