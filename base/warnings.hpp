#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.hpp"

namespace asmkit {

/// Each has an entry in docs/warnings.md.
enum class Warning : std::uint8_t {
  GuessedEncoding,
  User,
  Truncated,
  ShiftCount,
  JumpTarget,
  OddAddress,
  ImageSize,
  MissingUse,
  NumericLabel,
  HiddenName,
  HexWord,
  NegativeAddress,
  UnknownCell,
  OctetCells,
  LoaderFault,
  FailedOpen,
  MissingFile,
  UnwrittenRam,
  UnloadedSlot,
  SlotSize,
  MissingCore,
  MissingStart,
  IgnoredKey,
  StackUnderflow,
  StackOverflow,
  StackMismatch,
  Effect,
  SharedLoopEnd,
  CallAtLoopEnd,
  ReturnInLoop,
  NoLoop,
  UnbalancedPush,
  Unreachable,
  MissingOperand,
  MissingReturn,
  HandlerClobber,
  FallThrough,
  WrongPop,
  WrongMemory,
  SwappedWrite,
  EmptyLabel,
  LoopIndex,
  MissingLoad,
  ZeroLoop,
  LoadAfterLoad,
  StaleDc,
  Writepre,
  Rereadi,
  PatchNext,
  DiscardLast,
  IFlag,
  Reset,
  Unbuilt,
  EmptySlot,
  InterruptAtCall,
  InterruptAfterLoad,
};

struct WarningInfo {
  Warning id;
  std::string_view name;
  bool on_by_default;
};

inline constexpr auto all_warnings = std::to_array<WarningInfo>({
    {Warning::GuessedEncoding, "guessed-encoding", true},
    {Warning::User, "user", true},
    {Warning::Truncated, "truncated", true},
    {Warning::ShiftCount, "shift-count", true},
    {Warning::JumpTarget, "jump-target", true},
    {Warning::OddAddress, "odd-address", true},
    {Warning::ImageSize, "image-size", true},
    {Warning::MissingUse, "missing-use", true},
    {Warning::NumericLabel, "numeric-label", true},
    {Warning::HiddenName, "hidden-name", true},
    {Warning::HexWord, "hex-word", true},
    {Warning::NegativeAddress, "negative-address", true},
    {Warning::UnknownCell, "unknown-cell", true},
    {Warning::OctetCells, "octet-cells", true},
    {Warning::LoaderFault, "loader-fault", true},
    {Warning::FailedOpen, "failed-open", true},
    {Warning::MissingFile, "missing-file", true},
    {Warning::UnwrittenRam, "unwritten-ram", true},
    {Warning::UnloadedSlot, "unloaded-slot", true},
    {Warning::SlotSize, "slot-size", true},
    {Warning::MissingCore, "missing-core", true},
    {Warning::MissingStart, "missing-start", true},
    {Warning::IgnoredKey, "ignored-key", true},
    {Warning::StackUnderflow, "stack-underflow", false},
    {Warning::StackOverflow, "stack-overflow", false},
    {Warning::StackMismatch, "stack-mismatch", false},
    {Warning::Effect, "effect", false},
    {Warning::SharedLoopEnd, "shared-loop-end", false},
    {Warning::CallAtLoopEnd, "call-at-loop-end", false},
    {Warning::ReturnInLoop, "return-in-loop", false},
    {Warning::NoLoop, "no-loop", false},
    {Warning::UnbalancedPush, "unbalanced-push", false},
    {Warning::Unreachable, "unreachable", false},
    {Warning::MissingOperand, "missing-operand", false},
    {Warning::MissingReturn, "missing-return", false},
    {Warning::HandlerClobber, "handler-clobber", false},
    {Warning::FallThrough, "fall-through", false},
    {Warning::WrongPop, "wrong-pop", false},
    {Warning::WrongMemory, "wrong-memory", false},
    {Warning::SwappedWrite, "swapped-write", false},
    {Warning::EmptyLabel, "empty-label", false},
    {Warning::LoopIndex, "loop-index", false},
    {Warning::MissingLoad, "missing-load", false},
    {Warning::ZeroLoop, "zero-loop", false},
    {Warning::LoadAfterLoad, "load-after-load", false},
    {Warning::StaleDc, "stale-dc", false},
    {Warning::Writepre, "writepre", false},
    {Warning::Rereadi, "rereadi", false},
    {Warning::PatchNext, "patch-next", false},
    {Warning::DiscardLast, "discard-last", false},
    {Warning::IFlag, "i-flag", false},
    {Warning::Reset, "reset", false},
    {Warning::Unbuilt, "unbuilt", false},
    {Warning::EmptySlot, "empty-slot", false},
    {Warning::InterruptAtCall, "interrupt-at-call", false},
    {Warning::InterruptAfterLoad, "interrupt-after-load", false},
});

/// What is wrong, and how to mend it.
struct Advice {
  std::string_view message;
  std::string_view hint;
};

constexpr std::string_view name_of(Warning warning) { return all_warnings[index_of(warning)].name; }
std::optional<Warning> find_warning(std::string_view name);
/// "did you mean ...?" for a name that is no warning's, or empty.
std::string warning_spelling_hint(std::string_view name);

/// The effect of the -W flags. As in GCC, a flag that names a warning beats `all` in any order.
class WarningPolicy {
 public:
  /// Takes what follows `-W`. False if there is no such flag.
  bool apply(std::string_view flag);
  [[nodiscard]] bool enabled(Warning warning) const;
  [[nodiscard]] bool is_error(Warning warning) const;

 private:
  bool all_ = false;
  bool all_errors_ = false;
  std::array<std::optional<bool>, all_warnings.size()> enabled_{};
  std::array<std::optional<bool>, all_warnings.size()> errors_{};
};

}  // namespace asmkit
