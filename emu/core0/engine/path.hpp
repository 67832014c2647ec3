#pragma once

#include "emu/core0/engine/code_map.hpp"
#include "emu/core0/engine/probes.hpp"

namespace asmkit::core0 {

/// What a translation is made from.
struct PathSource {
  const Shape& shape;
  const Core& core;
  const ir::Context& context;
  const Probes& probes;
  CodeMap& code;
};

/// Follows the likeliest path from `key`, and gives it in the intermediate form. Gives nothing if it has
/// found a loop that makes all traces out of date. For `held_words`, see `ir::Builder`.
std::optional<ir::Trace> trace_path(const PathSource& source, ir::Key key, int held_words);

}  // namespace asmkit::core0
