#pragma once

#include <memory>

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Runs one core fast.
///
/// The stepper spends most of its time on decoding and on checks. The engine does those once: it translates a
/// stretch of code into a trace, a list of operations that call one another, and checks the limits and
/// the dstack's bounds only on entering a trace. Whatever is rare (buses, faults, stores to the program) it
/// leaves to the stepper. So the two can differ only in the common instructions, and the tests compare them
/// on random programs.
///
/// engine.cpp chooses the instructions of each trace, engine_translator.cpp turns them into operations,
/// engine_handlers.cpp picks each operation's function, and engine_operations.hpp has those functions.
class Engine {
 public:
  struct Work {
    std::uint64_t steps = 0;
    Cycle cycles = 0;
  };

  virtual ~Engine() = default;
  /// Does at most so much, and returns what it did. It stops early, perhaps at once, at an instruction that
  /// needs the stepper.
  virtual Work run(Work most) = 0;
  /// Discards what was translated from these octets of the program, as they have changed.
  virtual void forget(Extent patched) = 0;
};

/// The engine points into `shape` and `core`, so they must not move while it lives.
std::unique_ptr<Engine> make_engine(const Shape& shape, Core& core);

}  // namespace asmkit::core0
