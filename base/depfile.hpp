#pragma once

#include <span>
#include <string>
#include <string_view>

namespace asmkit {

enum class RulePart : bool { Target, Prerequisite };

/// Throws Failure for a name that no makefile can spell.
std::string escape_for_make(std::string_view path, RulePart part);

/// `targets` are already escaped. Each of `phony` gets an empty rule, so that deleting it breaks no build.
std::string write_depfile(std::span<const std::string> targets, std::span<const std::string> prerequisites,
                          std::span<const std::string> phony);

}  // namespace asmkit
