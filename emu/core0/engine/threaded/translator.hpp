#pragma once

#include "emu/core0/engine/links.hpp"
#include "emu/core0/engine/threaded/steps.hpp"

namespace asmkit::core0::threaded {

/// The steps point into all three vectors, which therefore never grow.
struct ThreadedTrace {
  /// Those of the `Require` that it begins with, if it does. While they hold, that step can be skipped.
  Bounds bounds;
  Step* after_check = nullptr;
  Step* first = nullptr;
  std::vector<Step> steps;
  std::vector<Departure> departures;
  std::vector<Word> constants;
  /// Roughly.
  std::size_t octets = 0;
};

/// The trace was built with no held words.
ThreadedTrace translate(const ir::Trace& trace, const Bench& bench, Links& links);

}  // namespace asmkit::core0::threaded
