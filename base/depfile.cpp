#include "base/depfile.hpp"

#include "base/diagnostics.hpp"
#include "base/paths.hpp"

namespace asmkit {

std::string escape_for_make(std::string_view path, RulePart part) {
  if (path.find_first_of("\n\r\t;|") != std::string_view::npos || path.ends_with('\\')) {
    throw Failure("a depfile cannot name " + quote_path(path),
                  "make has no way to spell a line end, a tab, ';', '|' or a last backslash");
  }
  const std::string_view special = part == RulePart::Target ? " #:%*?[" : " #:*?[";
  std::string escaped;
  std::size_t backslashes = 0;
  for (const char c : path) {
    if (special.find(c) != std::string_view::npos) escaped.append(backslashes + 1, '\\');
    if (c == '$') escaped += '$';
    // A bare = would turn the rule into an assignment, and no backslash prevents that.
    escaped += c == '=' ? "$(if ,,=)" : std::string(1, c);
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return escaped;
}

std::string write_depfile(std::span<const std::string> targets, std::span<const std::string> prerequisites,
                          std::span<const std::string> phony) {
  std::string text;
  for (const std::string& target : targets) text += (text.empty() ? "" : " ") + target;
  text += ':';
  for (const std::string& path : prerequisites) {
    text += (&path == prerequisites.data() ? " " : " \\\n ") + escape_for_make(path, RulePart::Prerequisite);
  }
  text += '\n';
  for (const std::string& path : phony) text += escape_for_make(path, RulePart::Target) + ":\n";
  return text;
}

}  // namespace asmkit
