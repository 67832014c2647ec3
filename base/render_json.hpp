#pragma once

#include <string>

#include "base/diagnostics.hpp"

namespace asmkit {

/// A JSON object on one line. docs/diagnostics.md describes it.
std::string render_json(const Diagnostic& diagnostic, const Sources& sources);

}  // namespace asmkit
