#pragma once

#include <string>
#include <string_view>
#include <vector>

/// A depfile holds a rule in make's syntax, which tells a build tool what files an output was made from.
namespace asmkit {

/// CMake reads fewer escapes than make, and takes the others as part of a name.
enum class DepfileFormat : bool { Make, CMake };
enum class RulePart : bool { Target, Prerequisite };

/// Throws Failure for a name that the format cannot spell.
std::string escape_for_depfile(std::string_view path, RulePart part, DepfileFormat format);

struct Rule {
  /// Already escaped.
  std::vector<std::string> targets;
  std::vector<std::string> prerequisites;
  /// Each gets an empty rule, so that deleting it breaks no build.
  std::vector<std::string> phony;
};

std::string write_rule(const Rule& rule, DepfileFormat format);

struct WrittenRule {
  /// Not escaped.
  std::string first_target;
  /// With the empty rules that follow it.
  std::string text;
};

/// Takes apart what `write_rule` wrote. Lines that are no rule are left out.
std::vector<WrittenRule> split_rules(std::string_view depfile);

}  // namespace asmkit
