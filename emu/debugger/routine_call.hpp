#pragma once

#include "emu/machine.hpp"

namespace asmkit {

/// What a routine that the user called has left.
struct CallResult {
  /// A line for the user.
  std::string text;
  /// The topmost word that it left, if that is a whole number.
  std::optional<std::int64_t> top{};
};

/// A call that the user makes in the middle of a run. The program does not expect it, so afterwards the
/// registers and the operand stack are put back. What the routine stored or sent stays, as in GDB.
struct RoutineCall {
  std::string routine;
  CoreIndex core = 0;
  /// The machine just before the call.
  std::shared_ptr<const Machine> before;

  [[nodiscard]] bool has_returned(const Machine& machine) const {
    return machine.pc(core) && machine.call_depth(core) <= before->call_depth(core);
  }
  [[nodiscard]] CallResult result(const Machine& returned) const;
  /// The machine from which the program goes on.
  [[nodiscard]] std::unique_ptr<Machine> resume(std::unique_ptr<Machine> returned) const;
};

}  // namespace asmkit
