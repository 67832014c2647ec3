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

enum class Reach : std::uint8_t {
  /// Up to the first instruction that can go more than one way.
  Block,
  /// Along the way that each such instruction has mostly gone.
  Likeliest,
};

struct Path {
  ir::Trace trace;
  /// If a block ends with such an instruction, its poll.
  Poll* poll = nullptr;
};

/// Follows the program from `key`, and gives what it does in the intermediate form. Gives nothing if it has
/// found a loop that makes all traces out of date. For `held_words`, see `ir::Builder`.
std::optional<Path> trace_path(const PathSource& source, ir::Key key, Reach reach, int held_words);

}  // namespace asmkit::core0
