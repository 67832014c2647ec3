#pragma once

#include <map>

#include "tools/dap/debuggee.hpp"

namespace asmkit::dap {

enum class BreakpointKind : std::uint8_t { Line, Function, Instruction, Data };

/// The editor's breakpoints, each of which is one of the debugger's triggers. They may be set before the
/// launch, and then wait for it.
class Breakpoints {
 public:
  explicit Breakpoints(Client& client) : client_(client) {}

  /// Answers a request, which replaces all those of its kind, or for lines all those of its file.
  Json replace(BreakpointKind kind, const Json& arguments);
  /// Places those that have waited, and tells the editor where.
  void attach(Debuggee& debuggee);
  /// The `reason` and `hitBreakpointIds` of a `stopped` event.
  [[nodiscard]] Json describe_hit(const Halt& halt) const;

 private:
  struct Breakpoint {
    std::int64_t id = 0;
    BreakpointKind kind = BreakpointKind::Line;
    /// As the editor gave them.
    Json source;
    Json wanted;
    std::optional<int> trigger{};
  };

  /// Returns what the editor is told of it.
  Json place(Breakpoint& breakpoint);
  /// Adds to `told` where it is. Throws Failure.
  Trigger trigger_for(const Breakpoint& breakpoint, Json& told);

  Client& client_;
  Debuggee* debuggee_ = nullptr;
  /// By kind and file.
  std::map<std::pair<BreakpointKind, std::string>, std::vector<Breakpoint>> groups_;
  std::int64_t made_ = 0;
};

}  // namespace asmkit::dap
