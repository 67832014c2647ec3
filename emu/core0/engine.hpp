#pragma once

#include <memory>

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Runs one core fast. It translates straight runs of code once, into operations that call one another, and
/// checks the step limit and the dstack's bounds only where a run begins. Whatever is rare (buses,
/// faults, stores to the program) it leaves to the stepper, so the two can differ only in the common cases,
/// which the tests compare on random programs.
class Engine {
 public:
  virtual ~Engine() = default;
  /// Completes up to `most_steps` instructions, and stops before one that it leaves. Returns how many.
  virtual std::uint64_t run(std::uint64_t most_steps) = 0;
  /// These octets of the program have changed.
  virtual void forget(Extent patched) = 0;
};

/// The core must stay where it is.
std::unique_ptr<Engine> make_engine(const Shape& shape, Core& core);

}  // namespace asmkit::core0
