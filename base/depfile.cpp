#include "base/depfile.hpp"

#include <functional>

#include "base/diagnostics.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// A bare = would turn a rule into an assignment, and no backslash prevents that. make turns this into one
/// later.
constexpr std::string_view hidden_equals = "$(if ,,=)";
constexpr std::string_view special_in_targets = " #:%*?[";

std::string_view needing_a_backslash(RulePart part, DepfileFormat format) {
  if (format == DepfileFormat::CMake) return " #";
  return part == RulePart::Target ? special_in_targets : " #:*?[";
}

bool ends_the_targets(std::string_view rest) { return rest.starts_with(": ") || rest.starts_with(":\n"); }

std::string first_name_in(std::string_view rule) {
  std::string name;
  while (!rule.empty() && rule[0] != ' ' && !ends_the_targets(rule)) {
    const bool escaped =
        rule.starts_with("$$") ||
        (rule.size() > 1 && rule[0] == '\\' && special_in_targets.find(rule[1]) != std::string_view::npos);
    const std::size_t length = rule.starts_with(hidden_equals) ? hidden_equals.size() : (escaped ? 2 : 1);
    name += rule.starts_with(hidden_equals) ? '=' : rule[length - 1];
    rule.remove_prefix(length);
  }
  return name;
}

}  // namespace

std::string escape_for_depfile(std::string_view path, RulePart part, DepfileFormat format) {
  const bool for_make = format == DepfileFormat::Make;
  if (path.find_first_of(for_make ? "\n\r\t;|" : "\n\r\t") != std::string_view::npos ||
      path.ends_with('\\')) {
    throw Failure(ErrorCode::Unsupported, "a depfile cannot name " + quote_path(path),
                  "make has no way to spell a line end, a tab, ';', '|' or a last backslash");
  }
  const std::string_view special = needing_a_backslash(part, format);
  // make for Windows knows the colon of a drive.
  const std::size_t drive = is_absolute(path) ? path.find('/') : 0;
  std::string escaped(path.substr(0, drive));
  std::size_t backslashes = 0;
  for (const char c : path.substr(drive)) {
    if (special.find(c) != std::string_view::npos) escaped.append(backslashes + 1, '\\');
    if (c == '$') escaped += '$';
    escaped += c == '=' && for_make ? hidden_equals : std::string_view(&c, 1);
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return escaped;
}

std::string write_rule(const Rule& rule, DepfileFormat format) {
  std::string text = joined(rule.targets, " ", std::identity{}) + (rule.prerequisites.empty() ? ":" : ": ");
  text += joined(rule.prerequisites, " \\\n ", [format](const std::string& path) {
    return escape_for_depfile(path, RulePart::Prerequisite, format);
  });
  text += '\n';
  for (const std::string& path : rule.phony)
    text += escape_for_depfile(path, RulePart::Target, format) + ":\n";
  return text;
}

std::vector<WrittenRule> split_rules(std::string_view depfile) {
  std::vector<WrittenRule> rules;
  bool continued = false;
  for (const std::string_view line : split(depfile, '\n')) {
    const std::string text = std::string(line) + '\n';
    if (!rules.empty() && (continued || line.ends_with(':'))) {
      rules.back().text += text;
    } else if (line.ends_with(':') || line.find(": ") != std::string_view::npos) {
      rules.push_back({first_name_in(text), text});
    }
    continued = line.ends_with('\\');
  }
  return rules;
}

}  // namespace asmkit
