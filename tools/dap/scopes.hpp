#pragma once

#include "tools/dap/memory.hpp"

/// The machine's state as an editor shows it: groups of variables, which the protocol calls scopes.
namespace asmkit::dap {

struct Variable {
  std::string name;
  std::string value;
  /// What the debugger calls it, if it can be watched and set.
  std::string expression{};
  /// Where it lies, if it is in memory.
  std::optional<MemoryPlace> place{};
  /// For a port: its bus. Setting it sends the core a word.
  std::optional<BusNumber> bus{};
  std::vector<Variable> parts{};
};

/// The machine's own views, then "data" if the program has data labels, and "ports" if the board has any.
std::vector<std::string> scope_names(const Debuggee& debuggee);
/// A variable whose parts are those of the scope.
Variable read_scope(const Debuggee& debuggee, CoreIndex core, const std::string& scope);

}  // namespace asmkit::dap
