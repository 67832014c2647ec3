#pragma once

#include "tools/dap/runner.hpp"
#include "tools/dap/scopes.hpp"

namespace asmkit::dap {

/// Answers the requests about threads, calls, variables and expressions. Each member throws Failure.
class Inspection {
 public:
  Inspection(Debuggee& debuggee, Runner& runner, Client& client)
      : debuggee_(debuggee), runner_(runner), client_(client) {}

  Json threads(const Json& arguments);
  Json stack_trace(const Json& arguments);
  Json scopes(const Json& arguments);
  Json variables(const Json& arguments);
  Json set_variable(const Json& arguments);
  Json set_expression(const Json& arguments);
  Json data_breakpoint_info(const Json& arguments);
  Json evaluate(const Json& arguments);

 private:
  /// The way to a variable: its scope, and then the index of a part at each level. It is followed afresh for
  /// each request, so a reference to it stays good while the program runs.
  struct Path {
    CoreIndex core = 0;
    std::string scope;
    std::vector<std::size_t> parts{};

    friend bool operator<(const Path& a, const Path& b) {
      return std::tie(a.core, a.scope, a.parts) < std::tie(b.core, b.scope, b.parts);
    }
  };

  std::int64_t reference_to(const Path& path);
  [[nodiscard]] const Path& path_of(const Json& arguments) const;
  [[nodiscard]] Variable read(const Path& path) const;
  /// The part that the request's `name` names.
  [[nodiscard]] Variable named_part(const Json& arguments) const;
  [[nodiscard]] CoreIndex core_of_frame(const Json& arguments);
  /// Gives the debugger a command for one core, and returns its answer.
  std::string obey(CoreIndex core, const std::string& command);
  void announce_change();
  Json obey_typed_line(CoreIndex core, const std::string& line);

  Debuggee& debuggee_;
  Runner& runner_;
  Client& client_;
  /// A reference is an index in `paths_`, plus 1.
  std::vector<Path> paths_;
  std::map<Path, std::int64_t> references_;
};

}  // namespace asmkit::dap
